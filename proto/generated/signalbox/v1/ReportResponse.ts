// Original file: signalbox/v1/router.proto


export interface ReportResponse {
}

export interface ReportResponse__Output {
}
