// Original file: signalbox/v1/router.proto

import type * as grpc from '@grpc/grpc-js'
import type { MethodDefinition } from '@grpc/proto-loader'
import type { ExplainRequest as _signalbox_v1_ExplainRequest, ExplainRequest__Output as _signalbox_v1_ExplainRequest__Output } from '../../signalbox/v1/ExplainRequest';
import type { ExplainResponse as _signalbox_v1_ExplainResponse, ExplainResponse__Output as _signalbox_v1_ExplainResponse__Output } from '../../signalbox/v1/ExplainResponse';
import type { FeedbackRequest as _signalbox_v1_FeedbackRequest, FeedbackRequest__Output as _signalbox_v1_FeedbackRequest__Output } from '../../signalbox/v1/FeedbackRequest';
import type { FeedbackResponse as _signalbox_v1_FeedbackResponse, FeedbackResponse__Output as _signalbox_v1_FeedbackResponse__Output } from '../../signalbox/v1/FeedbackResponse';
import type { GenerateRequest as _signalbox_v1_GenerateRequest, GenerateRequest__Output as _signalbox_v1_GenerateRequest__Output } from '../../signalbox/v1/GenerateRequest';
import type { GenerateResponse as _signalbox_v1_GenerateResponse, GenerateResponse__Output as _signalbox_v1_GenerateResponse__Output } from '../../signalbox/v1/GenerateResponse';
import type { ReportRequest as _signalbox_v1_ReportRequest, ReportRequest__Output as _signalbox_v1_ReportRequest__Output } from '../../signalbox/v1/ReportRequest';
import type { ReportResponse as _signalbox_v1_ReportResponse, ReportResponse__Output as _signalbox_v1_ReportResponse__Output } from '../../signalbox/v1/ReportResponse';
import type { RouteBatchRequest as _signalbox_v1_RouteBatchRequest, RouteBatchRequest__Output as _signalbox_v1_RouteBatchRequest__Output } from '../../signalbox/v1/RouteBatchRequest';
import type { RouteBatchResponse as _signalbox_v1_RouteBatchResponse, RouteBatchResponse__Output as _signalbox_v1_RouteBatchResponse__Output } from '../../signalbox/v1/RouteBatchResponse';
import type { RouteRequest as _signalbox_v1_RouteRequest, RouteRequest__Output as _signalbox_v1_RouteRequest__Output } from '../../signalbox/v1/RouteRequest';
import type { RouteResponse as _signalbox_v1_RouteResponse, RouteResponse__Output as _signalbox_v1_RouteResponse__Output } from '../../signalbox/v1/RouteResponse';

export interface RouterClient extends grpc.Client {
  Explain(argument: _signalbox_v1_ExplainRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  Explain(argument: _signalbox_v1_ExplainRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  Explain(argument: _signalbox_v1_ExplainRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  Explain(argument: _signalbox_v1_ExplainRequest, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  explain(argument: _signalbox_v1_ExplainRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  explain(argument: _signalbox_v1_ExplainRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  explain(argument: _signalbox_v1_ExplainRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  explain(argument: _signalbox_v1_ExplainRequest, callback: grpc.requestCallback<_signalbox_v1_ExplainResponse__Output>): grpc.ClientUnaryCall;
  
  Feedback(argument: _signalbox_v1_FeedbackRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  Feedback(argument: _signalbox_v1_FeedbackRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  Feedback(argument: _signalbox_v1_FeedbackRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  Feedback(argument: _signalbox_v1_FeedbackRequest, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  feedback(argument: _signalbox_v1_FeedbackRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  feedback(argument: _signalbox_v1_FeedbackRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  feedback(argument: _signalbox_v1_FeedbackRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  feedback(argument: _signalbox_v1_FeedbackRequest, callback: grpc.requestCallback<_signalbox_v1_FeedbackResponse__Output>): grpc.ClientUnaryCall;
  
  Generate(argument: _signalbox_v1_GenerateRequest, metadata: grpc.Metadata, options?: grpc.CallOptions): grpc.ClientReadableStream<_signalbox_v1_GenerateResponse__Output>;
  Generate(argument: _signalbox_v1_GenerateRequest, options?: grpc.CallOptions): grpc.ClientReadableStream<_signalbox_v1_GenerateResponse__Output>;
  generate(argument: _signalbox_v1_GenerateRequest, metadata: grpc.Metadata, options?: grpc.CallOptions): grpc.ClientReadableStream<_signalbox_v1_GenerateResponse__Output>;
  generate(argument: _signalbox_v1_GenerateRequest, options?: grpc.CallOptions): grpc.ClientReadableStream<_signalbox_v1_GenerateResponse__Output>;
  
  Report(argument: _signalbox_v1_ReportRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  Report(argument: _signalbox_v1_ReportRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  Report(argument: _signalbox_v1_ReportRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  Report(argument: _signalbox_v1_ReportRequest, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  report(argument: _signalbox_v1_ReportRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  report(argument: _signalbox_v1_ReportRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  report(argument: _signalbox_v1_ReportRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  report(argument: _signalbox_v1_ReportRequest, callback: grpc.requestCallback<_signalbox_v1_ReportResponse__Output>): grpc.ClientUnaryCall;
  
  Route(argument: _signalbox_v1_RouteRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  Route(argument: _signalbox_v1_RouteRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  Route(argument: _signalbox_v1_RouteRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  Route(argument: _signalbox_v1_RouteRequest, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  route(argument: _signalbox_v1_RouteRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  route(argument: _signalbox_v1_RouteRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  route(argument: _signalbox_v1_RouteRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  route(argument: _signalbox_v1_RouteRequest, callback: grpc.requestCallback<_signalbox_v1_RouteResponse__Output>): grpc.ClientUnaryCall;
  
  RouteBatch(argument: _signalbox_v1_RouteBatchRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  RouteBatch(argument: _signalbox_v1_RouteBatchRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  RouteBatch(argument: _signalbox_v1_RouteBatchRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  RouteBatch(argument: _signalbox_v1_RouteBatchRequest, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  routeBatch(argument: _signalbox_v1_RouteBatchRequest, metadata: grpc.Metadata, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  routeBatch(argument: _signalbox_v1_RouteBatchRequest, metadata: grpc.Metadata, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  routeBatch(argument: _signalbox_v1_RouteBatchRequest, options: grpc.CallOptions, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  routeBatch(argument: _signalbox_v1_RouteBatchRequest, callback: grpc.requestCallback<_signalbox_v1_RouteBatchResponse__Output>): grpc.ClientUnaryCall;
  
}

export interface RouterHandlers extends grpc.UntypedServiceImplementation {
  Explain: grpc.handleUnaryCall<_signalbox_v1_ExplainRequest__Output, _signalbox_v1_ExplainResponse>;
  
  Feedback: grpc.handleUnaryCall<_signalbox_v1_FeedbackRequest__Output, _signalbox_v1_FeedbackResponse>;
  
  Generate: grpc.handleServerStreamingCall<_signalbox_v1_GenerateRequest__Output, _signalbox_v1_GenerateResponse>;
  
  Report: grpc.handleUnaryCall<_signalbox_v1_ReportRequest__Output, _signalbox_v1_ReportResponse>;
  
  Route: grpc.handleUnaryCall<_signalbox_v1_RouteRequest__Output, _signalbox_v1_RouteResponse>;
  
  RouteBatch: grpc.handleUnaryCall<_signalbox_v1_RouteBatchRequest__Output, _signalbox_v1_RouteBatchResponse>;
  
}

export interface RouterDefinition extends grpc.ServiceDefinition {
  Explain: MethodDefinition<_signalbox_v1_ExplainRequest, _signalbox_v1_ExplainResponse, _signalbox_v1_ExplainRequest__Output, _signalbox_v1_ExplainResponse__Output>
  Feedback: MethodDefinition<_signalbox_v1_FeedbackRequest, _signalbox_v1_FeedbackResponse, _signalbox_v1_FeedbackRequest__Output, _signalbox_v1_FeedbackResponse__Output>
  Generate: MethodDefinition<_signalbox_v1_GenerateRequest, _signalbox_v1_GenerateResponse, _signalbox_v1_GenerateRequest__Output, _signalbox_v1_GenerateResponse__Output>
  Report: MethodDefinition<_signalbox_v1_ReportRequest, _signalbox_v1_ReportResponse, _signalbox_v1_ReportRequest__Output, _signalbox_v1_ReportResponse__Output>
  Route: MethodDefinition<_signalbox_v1_RouteRequest, _signalbox_v1_RouteResponse, _signalbox_v1_RouteRequest__Output, _signalbox_v1_RouteResponse__Output>
  RouteBatch: MethodDefinition<_signalbox_v1_RouteBatchRequest, _signalbox_v1_RouteBatchResponse, _signalbox_v1_RouteBatchRequest__Output, _signalbox_v1_RouteBatchResponse__Output>
}
