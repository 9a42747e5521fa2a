// Original file: signalbox/operator/v1/config.proto

import type { QualityReport as _signalbox_operator_v1_QualityReport, QualityReport__Output as _signalbox_operator_v1_QualityReport__Output } from '../../../signalbox/operator/v1/QualityReport';

export interface _signalbox_operator_v1_WorkloadReport_FirstToken {
  'met'?: (number | string);
  'total'?: (number | string);
}

export interface _signalbox_operator_v1_WorkloadReport_FirstToken__Output {
  'met': (number);
  'total': (number);
}

export interface WorkloadReport {
  'name'?: (string);
  'queued'?: (number);
  'servedQuality'?: (_signalbox_operator_v1_QualityReport | null);
  'firstToken'?: (_signalbox_operator_v1_WorkloadReport_FirstToken | null);
}

export interface WorkloadReport__Output {
  'name': (string);
  'queued': (number);
  'servedQuality': (_signalbox_operator_v1_QualityReport__Output | null);
  'firstToken': (_signalbox_operator_v1_WorkloadReport_FirstToken__Output | null);
}
