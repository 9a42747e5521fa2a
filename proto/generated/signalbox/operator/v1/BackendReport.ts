// Original file: signalbox/operator/v1/config.proto


export interface BackendReport {
  'name'?: (string);
  'inFlight'?: (number);
  'queueDepth'?: (number);
  '_queueDepth'?: "queueDepth";
}

export interface BackendReport__Output {
  'name': (string);
  'inFlight': (number);
  'queueDepth'?: (number);
  '_queueDepth'?: "queueDepth";
}
