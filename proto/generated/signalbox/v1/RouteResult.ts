// Original file: signalbox/v1/router.proto

import type { RouteResponse as _signalbox_v1_RouteResponse, RouteResponse__Output as _signalbox_v1_RouteResponse__Output } from '../../signalbox/v1/RouteResponse';
import type { Refusal as _signalbox_v1_Refusal, Refusal__Output as _signalbox_v1_Refusal__Output } from '../../signalbox/v1/Refusal';

export interface RouteResult {
  'route'?: (_signalbox_v1_RouteResponse | null);
  'refusal'?: (_signalbox_v1_Refusal | null);
  'result'?: "route"|"refusal";
}

export interface RouteResult__Output {
  'route'?: (_signalbox_v1_RouteResponse__Output | null);
  'refusal'?: (_signalbox_v1_Refusal__Output | null);
  'result'?: "route"|"refusal";
}
