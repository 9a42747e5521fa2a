// Original file: signalbox/v1/router.proto


export interface FeedbackRequest {
  'decision'?: (string);
  'quality'?: (number | string);
  'good'?: (boolean);
  'grade'?: "quality"|"good";
}

export interface FeedbackRequest__Output {
  'decision': (string);
  'quality'?: (number);
  'good'?: (boolean);
  'grade'?: "quality"|"good";
}
