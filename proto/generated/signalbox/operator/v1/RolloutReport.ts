// Original file: signalbox/operator/v1/config.proto


export interface _signalbox_operator_v1_RolloutReport_Mean {
  'value'?: (number | string);
  'low'?: (number | string);
  'high'?: (number | string);
  '_low'?: "low";
  '_high'?: "high";
}

export interface _signalbox_operator_v1_RolloutReport_Mean__Output {
  'value': (number);
  'low'?: (number);
  'high'?: (number);
  '_low'?: "low";
  '_high'?: "high";
}

export interface _signalbox_operator_v1_RolloutReport_Side {
  'requests'?: (number | string);
  'errorRate'?: (_signalbox_operator_v1_RolloutReport_Mean | null);
  'costUsd'?: (_signalbox_operator_v1_RolloutReport_Mean | null);
  'seconds'?: (_signalbox_operator_v1_RolloutReport_Mean | null);
  'grades'?: (number | string);
  'feedback'?: (_signalbox_operator_v1_RolloutReport_Mean | null);
}

export interface _signalbox_operator_v1_RolloutReport_Side__Output {
  'requests': (number);
  'errorRate': (_signalbox_operator_v1_RolloutReport_Mean__Output | null);
  'costUsd': (_signalbox_operator_v1_RolloutReport_Mean__Output | null);
  'seconds': (_signalbox_operator_v1_RolloutReport_Mean__Output | null);
  'grades': (number);
  'feedback': (_signalbox_operator_v1_RolloutReport_Mean__Output | null);
}

export interface RolloutReport {
  'share'?: (number | string);
  'routed'?: (_signalbox_operator_v1_RolloutReport_Side | null);
  'reference'?: (_signalbox_operator_v1_RolloutReport_Side | null);
}

export interface RolloutReport__Output {
  'share': (number);
  'routed': (_signalbox_operator_v1_RolloutReport_Side__Output | null);
  'reference': (_signalbox_operator_v1_RolloutReport_Side__Output | null);
}
