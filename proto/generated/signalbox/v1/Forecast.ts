// Original file: signalbox/v1/router.proto


export interface Forecast {
  'quality'?: (number | string);
  'outputTokens'?: (number | string);
  'costUsd'?: (number | string);
  'waitSeconds'?: (number | string);
}

export interface Forecast__Output {
  'quality': (number);
  'outputTokens': (number);
  'costUsd': (number);
  'waitSeconds': (number);
}
