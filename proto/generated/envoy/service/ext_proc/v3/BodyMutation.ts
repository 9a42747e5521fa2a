// Original file: envoy/service/ext_proc/v3/external_processor.proto

import type { HttpBody as _envoy_service_ext_proc_v3_HttpBody, HttpBody__Output as _envoy_service_ext_proc_v3_HttpBody__Output } from '../../../../envoy/service/ext_proc/v3/HttpBody';

export interface BodyMutation {
  'body'?: (Buffer | Uint8Array | string);
  'streamedResponse'?: (_envoy_service_ext_proc_v3_HttpBody | null);
  'mutation'?: "body"|"streamedResponse";
}

export interface BodyMutation__Output {
  'body'?: (Buffer);
  'streamedResponse'?: (_envoy_service_ext_proc_v3_HttpBody__Output | null);
  'mutation'?: "body"|"streamedResponse";
}
