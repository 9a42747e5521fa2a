// Original file: envoy/service/ext_proc/v3/external_processor.proto

import type { PhaseResponse as _envoy_service_ext_proc_v3_PhaseResponse, PhaseResponse__Output as _envoy_service_ext_proc_v3_PhaseResponse__Output } from '../../../../envoy/service/ext_proc/v3/PhaseResponse';
import type { TrailersResponse as _envoy_service_ext_proc_v3_TrailersResponse, TrailersResponse__Output as _envoy_service_ext_proc_v3_TrailersResponse__Output } from '../../../../envoy/service/ext_proc/v3/TrailersResponse';
import type { ImmediateResponse as _envoy_service_ext_proc_v3_ImmediateResponse, ImmediateResponse__Output as _envoy_service_ext_proc_v3_ImmediateResponse__Output } from '../../../../envoy/service/ext_proc/v3/ImmediateResponse';
import type { Struct as _google_protobuf_Struct, Struct__Output as _google_protobuf_Struct__Output } from '../../../../google/protobuf/Struct';

export interface ProcessingResponse {
  'requestHeaders'?: (_envoy_service_ext_proc_v3_PhaseResponse | null);
  'responseHeaders'?: (_envoy_service_ext_proc_v3_PhaseResponse | null);
  'requestBody'?: (_envoy_service_ext_proc_v3_PhaseResponse | null);
  'responseBody'?: (_envoy_service_ext_proc_v3_PhaseResponse | null);
  'requestTrailers'?: (_envoy_service_ext_proc_v3_TrailersResponse | null);
  'responseTrailers'?: (_envoy_service_ext_proc_v3_TrailersResponse | null);
  'immediateResponse'?: (_envoy_service_ext_proc_v3_ImmediateResponse | null);
  'dynamicMetadata'?: (_google_protobuf_Struct | null);
  'response'?: "requestHeaders"|"responseHeaders"|"requestBody"|"responseBody"|"requestTrailers"|"responseTrailers"|"immediateResponse";
}

export interface ProcessingResponse__Output {
  'requestHeaders'?: (_envoy_service_ext_proc_v3_PhaseResponse__Output | null);
  'responseHeaders'?: (_envoy_service_ext_proc_v3_PhaseResponse__Output | null);
  'requestBody'?: (_envoy_service_ext_proc_v3_PhaseResponse__Output | null);
  'responseBody'?: (_envoy_service_ext_proc_v3_PhaseResponse__Output | null);
  'requestTrailers'?: (_envoy_service_ext_proc_v3_TrailersResponse__Output | null);
  'responseTrailers'?: (_envoy_service_ext_proc_v3_TrailersResponse__Output | null);
  'immediateResponse'?: (_envoy_service_ext_proc_v3_ImmediateResponse__Output | null);
  'dynamicMetadata': (_google_protobuf_Struct__Output | null);
  'response'?: "requestHeaders"|"responseHeaders"|"requestBody"|"responseBody"|"requestTrailers"|"responseTrailers"|"immediateResponse";
}
