// Original file: signalbox/v1/router.proto

import type { RouteResult as _signalbox_v1_RouteResult, RouteResult__Output as _signalbox_v1_RouteResult__Output } from '../../signalbox/v1/RouteResult';

export interface RouteBatchResponse {
  'results'?: (_signalbox_v1_RouteResult)[];
}

export interface RouteBatchResponse__Output {
  'results': (_signalbox_v1_RouteResult__Output)[];
}
