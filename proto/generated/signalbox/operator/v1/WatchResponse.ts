// Original file: signalbox/operator/v1/config.proto


export interface WatchResponse {
  'bundle'?: (Buffer | Uint8Array | string);
  'load'?: (Buffer | Uint8Array | string);
  'update'?: "bundle"|"load";
}

export interface WatchResponse__Output {
  'bundle'?: (Buffer);
  'load'?: (Buffer);
  'update'?: "bundle"|"load";
}
