import type * as grpc from '@grpc/grpc-js';
import type { EnumTypeDefinition, MessageTypeDefinition } from '@grpc/proto-loader';

import type { BackendReport as _signalbox_operator_v1_BackendReport, BackendReport__Output as _signalbox_operator_v1_BackendReport__Output } from './signalbox/operator/v1/BackendReport';
import type { ConfigServiceClient as _signalbox_operator_v1_ConfigServiceClient, ConfigServiceDefinition as _signalbox_operator_v1_ConfigServiceDefinition } from './signalbox/operator/v1/ConfigService';
import type { ConnectedRouter as _signalbox_operator_v1_ConnectedRouter, ConnectedRouter__Output as _signalbox_operator_v1_ConnectedRouter__Output } from './signalbox/operator/v1/ConnectedRouter';
import type { KeyReport as _signalbox_operator_v1_KeyReport, KeyReport__Output as _signalbox_operator_v1_KeyReport__Output } from './signalbox/operator/v1/KeyReport';
import type { QualityReport as _signalbox_operator_v1_QualityReport, QualityReport__Output as _signalbox_operator_v1_QualityReport__Output } from './signalbox/operator/v1/QualityReport';
import type { ReplicaReport as _signalbox_operator_v1_ReplicaReport, ReplicaReport__Output as _signalbox_operator_v1_ReplicaReport__Output } from './signalbox/operator/v1/ReplicaReport';
import type { RolloutReport as _signalbox_operator_v1_RolloutReport, RolloutReport__Output as _signalbox_operator_v1_RolloutReport__Output } from './signalbox/operator/v1/RolloutReport';
import type { RouterReport as _signalbox_operator_v1_RouterReport, RouterReport__Output as _signalbox_operator_v1_RouterReport__Output } from './signalbox/operator/v1/RouterReport';
import type { ShareReportsRequest as _signalbox_operator_v1_ShareReportsRequest, ShareReportsRequest__Output as _signalbox_operator_v1_ShareReportsRequest__Output } from './signalbox/operator/v1/ShareReportsRequest';
import type { ShareReportsResponse as _signalbox_operator_v1_ShareReportsResponse, ShareReportsResponse__Output as _signalbox_operator_v1_ShareReportsResponse__Output } from './signalbox/operator/v1/ShareReportsResponse';
import type { Trouble as _signalbox_operator_v1_Trouble, Trouble__Output as _signalbox_operator_v1_Trouble__Output } from './signalbox/operator/v1/Trouble';
import type { WatchRequest as _signalbox_operator_v1_WatchRequest, WatchRequest__Output as _signalbox_operator_v1_WatchRequest__Output } from './signalbox/operator/v1/WatchRequest';
import type { WatchResponse as _signalbox_operator_v1_WatchResponse, WatchResponse__Output as _signalbox_operator_v1_WatchResponse__Output } from './signalbox/operator/v1/WatchResponse';
import type { WorkloadReport as _signalbox_operator_v1_WorkloadReport, WorkloadReport__Output as _signalbox_operator_v1_WorkloadReport__Output } from './signalbox/operator/v1/WorkloadReport';
import type { BackendExplanation as _signalbox_v1_BackendExplanation, BackendExplanation__Output as _signalbox_v1_BackendExplanation__Output } from './signalbox/v1/BackendExplanation';
import type { ExplainRequest as _signalbox_v1_ExplainRequest, ExplainRequest__Output as _signalbox_v1_ExplainRequest__Output } from './signalbox/v1/ExplainRequest';
import type { ExplainResponse as _signalbox_v1_ExplainResponse, ExplainResponse__Output as _signalbox_v1_ExplainResponse__Output } from './signalbox/v1/ExplainResponse';
import type { FeedbackRequest as _signalbox_v1_FeedbackRequest, FeedbackRequest__Output as _signalbox_v1_FeedbackRequest__Output } from './signalbox/v1/FeedbackRequest';
import type { FeedbackResponse as _signalbox_v1_FeedbackResponse, FeedbackResponse__Output as _signalbox_v1_FeedbackResponse__Output } from './signalbox/v1/FeedbackResponse';
import type { Forecast as _signalbox_v1_Forecast, Forecast__Output as _signalbox_v1_Forecast__Output } from './signalbox/v1/Forecast';
import type { GenerateRequest as _signalbox_v1_GenerateRequest, GenerateRequest__Output as _signalbox_v1_GenerateRequest__Output } from './signalbox/v1/GenerateRequest';
import type { GenerateResponse as _signalbox_v1_GenerateResponse, GenerateResponse__Output as _signalbox_v1_GenerateResponse__Output } from './signalbox/v1/GenerateResponse';
import type { Message as _signalbox_v1_Message, Message__Output as _signalbox_v1_Message__Output } from './signalbox/v1/Message';
import type { Refusal as _signalbox_v1_Refusal, Refusal__Output as _signalbox_v1_Refusal__Output } from './signalbox/v1/Refusal';
import type { ReportRequest as _signalbox_v1_ReportRequest, ReportRequest__Output as _signalbox_v1_ReportRequest__Output } from './signalbox/v1/ReportRequest';
import type { ReportResponse as _signalbox_v1_ReportResponse, ReportResponse__Output as _signalbox_v1_ReportResponse__Output } from './signalbox/v1/ReportResponse';
import type { RouteBatchRequest as _signalbox_v1_RouteBatchRequest, RouteBatchRequest__Output as _signalbox_v1_RouteBatchRequest__Output } from './signalbox/v1/RouteBatchRequest';
import type { RouteBatchResponse as _signalbox_v1_RouteBatchResponse, RouteBatchResponse__Output as _signalbox_v1_RouteBatchResponse__Output } from './signalbox/v1/RouteBatchResponse';
import type { RouteRequest as _signalbox_v1_RouteRequest, RouteRequest__Output as _signalbox_v1_RouteRequest__Output } from './signalbox/v1/RouteRequest';
import type { RouteResponse as _signalbox_v1_RouteResponse, RouteResponse__Output as _signalbox_v1_RouteResponse__Output } from './signalbox/v1/RouteResponse';
import type { RouteResult as _signalbox_v1_RouteResult, RouteResult__Output as _signalbox_v1_RouteResult__Output } from './signalbox/v1/RouteResult';
import type { RouterClient as _signalbox_v1_RouterClient, RouterDefinition as _signalbox_v1_RouterDefinition } from './signalbox/v1/Router';
import type { Teaching as _signalbox_v1_Teaching, Teaching__Output as _signalbox_v1_Teaching__Output } from './signalbox/v1/Teaching';
import type { Usage as _signalbox_v1_Usage, Usage__Output as _signalbox_v1_Usage__Output } from './signalbox/v1/Usage';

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
        KeyReport: MessageTypeDefinition<_signalbox_operator_v1_KeyReport, _signalbox_operator_v1_KeyReport__Output>
        QualityReport: MessageTypeDefinition<_signalbox_operator_v1_QualityReport, _signalbox_operator_v1_QualityReport__Output>
        ReplicaReport: MessageTypeDefinition<_signalbox_operator_v1_ReplicaReport, _signalbox_operator_v1_ReplicaReport__Output>
        RolloutReport: MessageTypeDefinition<_signalbox_operator_v1_RolloutReport, _signalbox_operator_v1_RolloutReport__Output>
        RouterReport: MessageTypeDefinition<_signalbox_operator_v1_RouterReport, _signalbox_operator_v1_RouterReport__Output>
        ShareReportsRequest: MessageTypeDefinition<_signalbox_operator_v1_ShareReportsRequest, _signalbox_operator_v1_ShareReportsRequest__Output>
        ShareReportsResponse: MessageTypeDefinition<_signalbox_operator_v1_ShareReportsResponse, _signalbox_operator_v1_ShareReportsResponse__Output>
        Trouble: MessageTypeDefinition<_signalbox_operator_v1_Trouble, _signalbox_operator_v1_Trouble__Output>
        WatchRequest: MessageTypeDefinition<_signalbox_operator_v1_WatchRequest, _signalbox_operator_v1_WatchRequest__Output>
        WatchResponse: MessageTypeDefinition<_signalbox_operator_v1_WatchResponse, _signalbox_operator_v1_WatchResponse__Output>
        WorkloadReport: MessageTypeDefinition<_signalbox_operator_v1_WorkloadReport, _signalbox_operator_v1_WorkloadReport__Output>
      }
    }
    v1: {
      BackendExplanation: MessageTypeDefinition<_signalbox_v1_BackendExplanation, _signalbox_v1_BackendExplanation__Output>
      ExplainRequest: MessageTypeDefinition<_signalbox_v1_ExplainRequest, _signalbox_v1_ExplainRequest__Output>
      ExplainResponse: MessageTypeDefinition<_signalbox_v1_ExplainResponse, _signalbox_v1_ExplainResponse__Output>
      FeedbackRequest: MessageTypeDefinition<_signalbox_v1_FeedbackRequest, _signalbox_v1_FeedbackRequest__Output>
      FeedbackResponse: MessageTypeDefinition<_signalbox_v1_FeedbackResponse, _signalbox_v1_FeedbackResponse__Output>
      Forecast: MessageTypeDefinition<_signalbox_v1_Forecast, _signalbox_v1_Forecast__Output>
      GenerateRequest: MessageTypeDefinition<_signalbox_v1_GenerateRequest, _signalbox_v1_GenerateRequest__Output>
      GenerateResponse: MessageTypeDefinition<_signalbox_v1_GenerateResponse, _signalbox_v1_GenerateResponse__Output>
      Message: MessageTypeDefinition<_signalbox_v1_Message, _signalbox_v1_Message__Output>
      Refusal: MessageTypeDefinition<_signalbox_v1_Refusal, _signalbox_v1_Refusal__Output>
      ReportRequest: MessageTypeDefinition<_signalbox_v1_ReportRequest, _signalbox_v1_ReportRequest__Output>
      ReportResponse: MessageTypeDefinition<_signalbox_v1_ReportResponse, _signalbox_v1_ReportResponse__Output>
      Result: EnumTypeDefinition
      RouteBatchRequest: MessageTypeDefinition<_signalbox_v1_RouteBatchRequest, _signalbox_v1_RouteBatchRequest__Output>
      RouteBatchResponse: MessageTypeDefinition<_signalbox_v1_RouteBatchResponse, _signalbox_v1_RouteBatchResponse__Output>
      RouteRequest: MessageTypeDefinition<_signalbox_v1_RouteRequest, _signalbox_v1_RouteRequest__Output>
      RouteResponse: MessageTypeDefinition<_signalbox_v1_RouteResponse, _signalbox_v1_RouteResponse__Output>
      RouteResult: MessageTypeDefinition<_signalbox_v1_RouteResult, _signalbox_v1_RouteResult__Output>
      Router: SubtypeConstructor<typeof grpc.Client, _signalbox_v1_RouterClient> & { service: _signalbox_v1_RouterDefinition }
      Teaching: MessageTypeDefinition<_signalbox_v1_Teaching, _signalbox_v1_Teaching__Output>
      Usage: MessageTypeDefinition<_signalbox_v1_Usage, _signalbox_v1_Usage__Output>
    }
  }
}

