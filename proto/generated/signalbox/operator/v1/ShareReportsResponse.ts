// Original file: signalbox/operator/v1/config.proto


export interface ShareReportsResponse {
}

export interface ShareReportsResponse__Output {
}
