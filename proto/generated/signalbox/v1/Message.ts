// Original file: signalbox/v1/router.proto


export interface Message {
  'role'?: (string);
  'content'?: (string);
}

export interface Message__Output {
  'role': (string);
  'content': (string);
}
