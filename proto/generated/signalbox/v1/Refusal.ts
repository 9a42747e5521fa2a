// Original file: signalbox/v1/router.proto


export interface Refusal {
  'code'?: (string);
  'message'?: (string);
}

export interface Refusal__Output {
  'code': (string);
  'message': (string);
}
