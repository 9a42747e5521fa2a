// Original file: envoy/service/ext_proc/v3/external_processor.proto

import type { HeaderMutation as _envoy_service_ext_proc_v3_HeaderMutation, HeaderMutation__Output as _envoy_service_ext_proc_v3_HeaderMutation__Output } from '../../../../envoy/service/ext_proc/v3/HeaderMutation';
import type { BodyMutation as _envoy_service_ext_proc_v3_BodyMutation, BodyMutation__Output as _envoy_service_ext_proc_v3_BodyMutation__Output } from '../../../../envoy/service/ext_proc/v3/BodyMutation';

export interface CommonResponse {
  'headerMutation'?: (_envoy_service_ext_proc_v3_HeaderMutation | null);
  'bodyMutation'?: (_envoy_service_ext_proc_v3_BodyMutation | null);
  'clearRouteCache'?: (boolean);
}

export interface CommonResponse__Output {
  'headerMutation': (_envoy_service_ext_proc_v3_HeaderMutation__Output | null);
  'bodyMutation': (_envoy_service_ext_proc_v3_BodyMutation__Output | null);
  'clearRouteCache': (boolean);
}
