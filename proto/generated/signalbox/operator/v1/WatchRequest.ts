// Original file: signalbox/operator/v1/config.proto

import type { RouterReport as _signalbox_operator_v1_RouterReport, RouterReport__Output as _signalbox_operator_v1_RouterReport__Output } from '../../../signalbox/operator/v1/RouterReport';

export interface WatchRequest {
  'report'?: (_signalbox_operator_v1_RouterReport | null);
}

export interface WatchRequest__Output {
  'report': (_signalbox_operator_v1_RouterReport__Output | null);
}
