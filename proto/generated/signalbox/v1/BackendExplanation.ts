// Original file: signalbox/v1/router.proto


export interface BackendExplanation {
  'backend'?: (string);
  'model'?: (string);
  'filtered'?: (string);
  'quality'?: (number | string);
  'outputTokens'?: (number | string);
  'costUsd'?: (number | string);
  'waitSeconds'?: (number | string);
  'bonus'?: (number | string);
  'waitPenalty'?: (number | string);
  'capacityMultiplier'?: (number | string);
  'score'?: (number | string);
}

export interface BackendExplanation__Output {
  'backend': (string);
  'model': (string);
  'filtered': (string);
  'quality': (number);
  'outputTokens': (number);
  'costUsd': (number);
  'waitSeconds': (number);
  'bonus': (number);
  'waitPenalty': (number);
  'capacityMultiplier': (number);
  'score': (number);
}
