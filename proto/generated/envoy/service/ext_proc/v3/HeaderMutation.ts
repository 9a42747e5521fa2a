// Original file: envoy/service/ext_proc/v3/external_processor.proto

import type { HeaderValueOption as _envoy_service_ext_proc_v3_HeaderValueOption, HeaderValueOption__Output as _envoy_service_ext_proc_v3_HeaderValueOption__Output } from '../../../../envoy/service/ext_proc/v3/HeaderValueOption';

export interface HeaderMutation {
  'setHeaders'?: (_envoy_service_ext_proc_v3_HeaderValueOption)[];
  'removeHeaders'?: (string)[];
}

export interface HeaderMutation__Output {
  'setHeaders': (_envoy_service_ext_proc_v3_HeaderValueOption__Output)[];
  'removeHeaders': (string)[];
}
