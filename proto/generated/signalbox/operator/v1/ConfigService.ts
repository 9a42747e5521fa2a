// Original file: signalbox/operator/v1/config.proto

import type * as grpc from '@grpc/grpc-js'
import type { MethodDefinition } from '@grpc/proto-loader'
import type { ShareReportsRequest as _signalbox_operator_v1_ShareReportsRequest, ShareReportsRequest__Output as _signalbox_operator_v1_ShareReportsRequest__Output } from '../../../signalbox/operator/v1/ShareReportsRequest';
import type { ShareReportsResponse as _signalbox_operator_v1_ShareReportsResponse, ShareReportsResponse__Output as _signalbox_operator_v1_ShareReportsResponse__Output } from '../../../signalbox/operator/v1/ShareReportsResponse';
import type { WatchRequest as _signalbox_operator_v1_WatchRequest, WatchRequest__Output as _signalbox_operator_v1_WatchRequest__Output } from '../../../signalbox/operator/v1/WatchRequest';
import type { WatchResponse as _signalbox_operator_v1_WatchResponse, WatchResponse__Output as _signalbox_operator_v1_WatchResponse__Output } from '../../../signalbox/operator/v1/WatchResponse';

export interface ConfigServiceClient extends grpc.Client {
  ShareReports(argument: _signalbox_operator_v1_ShareReportsRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  ShareReports(argument: _signalbox_operator_v1_ShareReportsRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  ShareReports(argument: _signalbox_operator_v1_ShareReportsRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  ShareReports(argument: _signalbox_operator_v1_ShareReportsRequest, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  shareReports(argument: _signalbox_operator_v1_ShareReportsRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  shareReports(argument: _signalbox_operator_v1_ShareReportsRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  shareReports(argument: _signalbox_operator_v1_ShareReportsRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  shareReports(argument: _signalbox_operator_v1_ShareReportsRequest, callback: grpc.requestCallback<_signalbox_operator_v1_ShareReportsResponse__Output>): grpc.ClientUnaryCall;
  
  Watch(metadata: grpc.Metadata, options?: grpc.CallOptions): grpc.ClientDuplexStream<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchResponse__Output>;
  Watch(options?: grpc.CallOptions): grpc.ClientDuplexStream<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchResponse__Output>;
  watch(metadata: grpc.Metadata, options?: grpc.CallOptions): grpc.ClientDuplexStream<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchResponse__Output>;
  watch(options?: grpc.CallOptions): grpc.ClientDuplexStream<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchResponse__Output>;
  
}

export interface ConfigServiceHandlers extends grpc.UntypedServiceImplementation {
  ShareReports: grpc.handleUnaryCall<_signalbox_operator_v1_ShareReportsRequest__Output, _signalbox_operator_v1_ShareReportsResponse>;
  
  Watch: grpc.handleBidiStreamingCall<_signalbox_operator_v1_WatchRequest__Output, _signalbox_operator_v1_WatchResponse>;
  
}

export interface ConfigServiceDefinition extends grpc.ServiceDefinition {
  ShareReports: MethodDefinition<_signalbox_operator_v1_ShareReportsRequest, _signalbox_operator_v1_ShareReportsResponse, _signalbox_operator_v1_ShareReportsRequest__Output, _signalbox_operator_v1_ShareReportsResponse__Output>
  Watch: MethodDefinition<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchResponse, _signalbox_operator_v1_WatchRequest__Output, _signalbox_operator_v1_WatchResponse__Output>
}
