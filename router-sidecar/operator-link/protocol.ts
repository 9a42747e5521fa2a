// The messages of proto/signalbox/operator/v1/config.proto, as both ends see them.
import { type ChannelOptions, Client, credentials, type ServiceDefinition } from '@grpc/grpc-js';
import { loadProto } from '../../proto/load';
import type { OperatorAddress } from './bundle';

export type { ConnectedRouter__Output as ConnectedRouter } from '../../proto/generated/signalbox/operator/v1/ConnectedRouter';
export type { QualityReport__Output as QualityReport } from '../../proto/generated/signalbox/operator/v1/QualityReport';
export type { ReplicaReport__Output as ReplicaReport } from '../../proto/generated/signalbox/operator/v1/ReplicaReport';
export type {
  RouterReport as OutgoingReport,
  RouterReport__Output as RouterReport,
} from '../../proto/generated/signalbox/operator/v1/RouterReport';
export type { ShareReportsRequest__Output as ShareReportsRequest } from '../../proto/generated/signalbox/operator/v1/ShareReportsRequest';
export type { WatchRequest__Output as WatchRequest } from '../../proto/generated/signalbox/operator/v1/WatchRequest';
export type { WatchResponse__Output as WatchResponse } from '../../proto/generated/signalbox/operator/v1/WatchResponse';

/** A token for this audience is worthless at the API server, and the pod's ordinary token is worthless here. */
export const TOKEN_AUDIENCE = 'signalbox.dev/operator';
export const POLICY_HEADER = 'signalbox-policy';

export const CONFIG_SERVICE = loadProto('signalbox/operator/v1/config.proto')[
  'signalbox.operator.v1.ConfigService'
] as ServiceDefinition;

export const KEEPALIVE: ChannelOptions = { 'grpc.keepalive_time_ms': 15_000, 'grpc.keepalive_timeout_ms': 10_000 };

/** A connection of its own, so that each attempt may reach another replica behind the Service. */
export function connectToOperator({ address, ca }: OperatorAddress, options: ChannelOptions = {}): Client {
  return new Client(address, credentials.createSsl(Buffer.from(ca)), {
    ...KEEPALIVE,
    'grpc.use_local_subchannel_pool': 1,
    'grpc.enable_http_proxy': 0,
    'grpc.enable_channelz': 0,
    'grpc.service_config_disable_resolution': 1,
    ...options,
  });
}
