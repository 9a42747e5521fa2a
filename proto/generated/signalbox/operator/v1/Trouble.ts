// Original file: signalbox/operator/v1/config.proto


export interface Trouble {
  'type'?: (string);
  'reason'?: (string);
  'message'?: (string);
}

export interface Trouble__Output {
  'type': (string);
  'reason': (string);
  'message': (string);
}
