import type * as grpc from '@grpc/grpc-js';
import type { MessageTypeDefinition } from '@grpc/proto-loader';

import type { BackendReport as _signalbox_operator_v1_BackendReport, BackendReport__Output as _signalbox_operator_v1_BackendReport__Output } from './signalbox/operator/v1/BackendReport';
import type { ConfigServiceClient as _signalbox_operator_v1_ConfigServiceClient, ConfigServiceDefinition as _signalbox_operator_v1_ConfigServiceDefinition } from './signalbox/operator/v1/ConfigService';
import type { ConnectedRouter as _signalbox_operator_v1_ConnectedRouter, ConnectedRouter__Output as _signalbox_operator_v1_ConnectedRouter__Output } from './signalbox/operator/v1/ConnectedRouter';
import type { RouterReport as _signalbox_operator_v1_RouterReport, RouterReport__Output as _signalbox_operator_v1_RouterReport__Output } from './signalbox/operator/v1/RouterReport';
import type { ShareReportsRequest as _signalbox_operator_v1_ShareReportsRequest, ShareReportsRequest__Output as _signalbox_operator_v1_ShareReportsRequest__Output } from './signalbox/operator/v1/ShareReportsRequest';
import type { ShareReportsResponse as _signalbox_operator_v1_ShareReportsResponse, ShareReportsResponse__Output as _signalbox_operator_v1_ShareReportsResponse__Output } from './signalbox/operator/v1/ShareReportsResponse';
import type { Trouble as _signalbox_operator_v1_Trouble, Trouble__Output as _signalbox_operator_v1_Trouble__Output } from './signalbox/operator/v1/Trouble';
import type { WatchRequest as _signalbox_operator_v1_WatchRequest, WatchRequest__Output as _signalbox_operator_v1_WatchRequest__Output } from './signalbox/operator/v1/WatchRequest';
import type { WatchResponse as _signalbox_operator_v1_WatchResponse, WatchResponse__Output as _signalbox_operator_v1_WatchResponse__Output } from './signalbox/operator/v1/WatchResponse';

type SubtypeConstructor<Constructor extends new (...args: any) => any, Subtype> = {
  new(...args: ConstructorParameters<Constructor>): Subtype;
};

export interface ProtoGrpcType {
  signalbox: {
    operator: {
      v1: {
        BackendReport: MessageTypeDefinition<_signalbox_operator_v1_BackendReport, _signalbox_operator_v1_BackendReport__Output>
        ConfigService: SubtypeConstructor<typeof grpc.Client, _signalbox_operator_v1_ConfigServiceClient> & { service: _signalbox_operator_v1_ConfigServiceDefinition }
        ConnectedRouter: MessageTypeDefinition<_signalbox_operator_v1_ConnectedRouter, _signalbox_operator_v1_ConnectedRouter__Output>
        RouterReport: MessageTypeDefinition<_signalbox_operator_v1_RouterReport, _signalbox_operator_v1_RouterReport__Output>
        ShareReportsRequest: MessageTypeDefinition<_signalbox_operator_v1_ShareReportsRequest, _signalbox_operator_v1_ShareReportsRequest__Output>
        ShareReportsResponse: MessageTypeDefinition<_signalbox_operator_v1_ShareReportsResponse, _signalbox_operator_v1_ShareReportsResponse__Output>
        Trouble: MessageTypeDefinition<_signalbox_operator_v1_Trouble, _signalbox_operator_v1_Trouble__Output>
        WatchRequest: MessageTypeDefinition<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchRequest__Output>
        WatchResponse: MessageTypeDefinition<_signalbox_operator_v1_WatchResponse, _signalbox_operator_v1_WatchResponse__Output>
      }
    }
  }
}

