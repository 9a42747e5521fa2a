// Original file: signalbox/v1/router.proto


export interface FeedbackResponse {
}

export interface FeedbackResponse__Output {
}
