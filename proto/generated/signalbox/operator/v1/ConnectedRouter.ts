// Original file: signalbox/operator/v1/config.proto

import type { RouterReport as _signalbox_operator_v1_RouterReport, RouterReport__Output as _signalbox_operator_v1_RouterReport__Output } from '../../../signalbox/operator/v1/RouterReport';
import type { Long } from '@grpc/proto-loader';

export interface ConnectedRouter {
  'policy'?: (string);
  'pod'?: (string);
  'reportedAt'?: (number | string | Long);
  'report'?: (_signalbox_operator_v1_RouterReport | null);
}

export interface ConnectedRouter__Output {
  'policy': (string);
  'pod': (string);
  'reportedAt': (number);
  'report': (_signalbox_operator_v1_RouterReport__Output | null);
}
