// Original file: signalbox/v1/router.proto


export interface Usage {
  'inputTokens'?: (number);
  'outputTokens'?: (number);
}

export interface Usage__Output {
  'inputTokens': (number);
  'outputTokens': (number);
}
