// Original file: signalbox/operator/v1/config.proto


export interface ReplicaReport {
  'name'?: (string);
  'readyReplicas'?: (number);
  'usedReplicas'?: (number | string);
  'desiredReplicas'?: (number);
  'isSettled'?: (boolean);
  'neededReplicas'?: (number);
  'observedSeconds'?: (number | string);
  'gpuHours'?: (number | string);
  'billedUsd'?: (number | string);
  '_desiredReplicas'?: "desiredReplicas";
  '_neededReplicas'?: "neededReplicas";
}

export interface ReplicaReport__Output {
  'name': (string);
  'readyReplicas': (number);
  'usedReplicas': (number);
  'desiredReplicas'?: (number);
  'isSettled': (boolean);
  'neededReplicas'?: (number);
  'observedSeconds': (number);
  'gpuHours': (number);
  'billedUsd': (number);
  '_desiredReplicas'?: "desiredReplicas";
  '_neededReplicas'?: "neededReplicas";
}
