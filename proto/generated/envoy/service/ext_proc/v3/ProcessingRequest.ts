// Original file: envoy/service/ext_proc/v3/external_processor.proto

import type { HttpHeaders as _envoy_service_ext_proc_v3_HttpHeaders, HttpHeaders__Output as _envoy_service_ext_proc_v3_HttpHeaders__Output } from '../../../../envoy/service/ext_proc/v3/HttpHeaders';
import type { HttpBody as _envoy_service_ext_proc_v3_HttpBody, HttpBody__Output as _envoy_service_ext_proc_v3_HttpBody__Output } from '../../../../envoy/service/ext_proc/v3/HttpBody';
import type { HttpTrailers as _envoy_service_ext_proc_v3_HttpTrailers, HttpTrailers__Output as _envoy_service_ext_proc_v3_HttpTrailers__Output } from '../../../../envoy/service/ext_proc/v3/HttpTrailers';
import type { Metadata as _envoy_service_ext_proc_v3_Metadata, Metadata__Output as _envoy_service_ext_proc_v3_Metadata__Output } from '../../../../envoy/service/ext_proc/v3/Metadata';
import type { ProtocolConfiguration as _envoy_service_ext_proc_v3_ProtocolConfiguration, ProtocolConfiguration__Output as _envoy_service_ext_proc_v3_ProtocolConfiguration__Output } from '../../../../envoy/service/ext_proc/v3/ProtocolConfiguration';

export interface ProcessingRequest {
  'requestHeaders'?: (_envoy_service_ext_proc_v3_HttpHeaders | null);
  'responseHeaders'?: (_envoy_service_ext_proc_v3_HttpHeaders | null);
  'requestBody'?: (_envoy_service_ext_proc_v3_HttpBody | null);
  'responseBody'?: (_envoy_service_ext_proc_v3_HttpBody | null);
  'requestTrailers'?: (_envoy_service_ext_proc_v3_HttpTrailers | null);
  'responseTrailers'?: (_envoy_service_ext_proc_v3_HttpTrailers | null);
  'metadataContext'?: (_envoy_service_ext_proc_v3_Metadata | null);
  'protocolConfig'?: (_envoy_service_ext_proc_v3_ProtocolConfiguration | null);
  'request'?: "requestHeaders"|"responseHeaders"|"requestBody"|"responseBody"|"requestTrailers"|"responseTrailers";
}

export interface ProcessingRequest__Output {
  'requestHeaders'?: (_envoy_service_ext_proc_v3_HttpHeaders__Output | null);
  'responseHeaders'?: (_envoy_service_ext_proc_v3_HttpHeaders__Output | null);
  'requestBody'?: (_envoy_service_ext_proc_v3_HttpBody__Output | null);
  'responseBody'?: (_envoy_service_ext_proc_v3_HttpBody__Output | null);
  'requestTrailers'?: (_envoy_service_ext_proc_v3_HttpTrailers__Output | null);
  'responseTrailers'?: (_envoy_service_ext_proc_v3_HttpTrailers__Output | null);
  'metadataContext': (_envoy_service_ext_proc_v3_Metadata__Output | null);
  'protocolConfig': (_envoy_service_ext_proc_v3_ProtocolConfiguration__Output | null);
  'request'?: "requestHeaders"|"responseHeaders"|"requestBody"|"responseBody"|"requestTrailers"|"responseTrailers";
}
