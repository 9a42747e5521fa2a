// Original file: envoy/service/ext_proc/v3/external_processor.proto


// Original file: envoy/service/ext_proc/v3/external_processor.proto

export const _envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode = {
  NONE: 'NONE',
  STREAMED: 'STREAMED',
  BUFFERED: 'BUFFERED',
  BUFFERED_PARTIAL: 'BUFFERED_PARTIAL',
  FULL_DUPLEX_STREAMED: 'FULL_DUPLEX_STREAMED',
} as const;

export type _envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode =
  | 'NONE'
  | 0
  | 'STREAMED'
  | 1
  | 'BUFFERED'
  | 2
  | 'BUFFERED_PARTIAL'
  | 3
  | 'FULL_DUPLEX_STREAMED'
  | 4

export type _envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode__Output = typeof _envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode[keyof typeof _envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode]

export interface ProtocolConfiguration {
  'requestBodyMode'?: (_envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode);
  'responseBodyMode'?: (_envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode);
}

export interface ProtocolConfiguration__Output {
  'requestBodyMode': (_envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode__Output);
  'responseBodyMode': (_envoy_service_ext_proc_v3_ProtocolConfiguration_BodySendMode__Output);
}
