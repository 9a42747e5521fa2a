// Original file: signalbox/v1/router.proto

import type { RouteRequest as _signalbox_v1_RouteRequest, RouteRequest__Output as _signalbox_v1_RouteRequest__Output } from '../../signalbox/v1/RouteRequest';

export interface RouteBatchRequest {
  'requests'?: (_signalbox_v1_RouteRequest)[];
}

export interface RouteBatchRequest__Output {
  'requests': (_signalbox_v1_RouteRequest__Output)[];
}
