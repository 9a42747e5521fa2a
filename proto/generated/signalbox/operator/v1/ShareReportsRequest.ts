// Original file: signalbox/operator/v1/config.proto

import type { ConnectedRouter as _signalbox_operator_v1_ConnectedRouter, ConnectedRouter__Output as _signalbox_operator_v1_ConnectedRouter__Output } from '../../../signalbox/operator/v1/ConnectedRouter';

export interface ShareReportsRequest {
  'replica'?: (string);
  'routers'?: (_signalbox_operator_v1_ConnectedRouter)[];
}

export interface ShareReportsRequest__Output {
  'replica': (string);
  'routers': (_signalbox_operator_v1_ConnectedRouter__Output)[];
}
