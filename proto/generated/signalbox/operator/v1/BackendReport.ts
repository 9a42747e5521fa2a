// Original file: signalbox/operator/v1/config.proto


export interface _signalbox_operator_v1_BackendReport_Problem {
  'reason'?: (string);
  'message'?: (string);
}

export interface _signalbox_operator_v1_BackendReport_Problem__Output {
  'reason': (string);
  'message': (string);
}

export interface BackendReport {
  'name'?: (string);
  'inFlight'?: (number);
  'queueDepth'?: (number);
  'problem'?: (_signalbox_operator_v1_BackendReport_Problem | null);
  '_queueDepth'?: "queueDepth";
}

export interface BackendReport__Output {
  'name': (string);
  'inFlight': (number);
  'queueDepth'?: (number);
  'problem': (_signalbox_operator_v1_BackendReport_Problem__Output | null);
  '_queueDepth'?: "queueDepth";
}
