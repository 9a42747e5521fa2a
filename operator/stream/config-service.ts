import { type handleUnaryCall, Server, type ServerDuplexStream, status } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf } from '../../errors/input-error';
import { CONFIG_SERVICE, KEEPALIVE } from '../../router-sidecar/operator-link/protocol';
import type {
  RouterReport,
  ShareReportsRequest,
  WatchRequest,
  WatchResponse,
} from '../../router-sidecar/operator-link/protocol';
import type { CertificateKeeper } from '../certificates/certificate-keeper';
import type { KubeClient } from '../kube/client';
import { authenticateRouter, Denied, isReplica } from './authenticate';
import type { FleetReports, ReportingRouter } from './fleet-reports';
import type { Subscribers } from './subscribers';

/** Streams end after about this long, so that tokens are checked again and routers spread over the replicas. */
const STREAM_LIFE_MS = 3_600_000;
const MOST_MESSAGE_CHARACTERS = 1024;

type WatchCall = ServerDuplexStream<WatchRequest, WatchResponse>;

export interface ConfigServiceParts {
  client: KubeClient;
  namespaces: string[];
  certificates: CertificateKeeper;
  subscribers: Subscribers;
  reports: FleetReports;
  logger: Logger;
}

export function createConfigService(parts: ConfigServiceParts): Server {
  const { certificates, reports, logger } = parts;
  const watch = (call: WatchCall): void => {
    serveRouter(call, parts).catch((error: unknown) => {
      logger.warn({ peer: call.getPeer(), error: messageOf(error) }, 'refused a configuration stream');
      const unchecked = { code: status.UNAVAILABLE, details: 'the operator cannot check tokens now' };
      call.emit('error', error instanceof Denied ? { code: error.code, details: error.message } : unchecked);
    });
  };
  const shareReports: handleUnaryCall<ShareReportsRequest, object> = ({ metadata, request }, reply) => {
    if (!certificates.current || !isReplica(metadata, certificates.current)) {
      return reply({ code: status.UNAUTHENTICATED, details: 'not a replica of the operator' });
    }
    reports.setShared(
      request.replica,
      request.routers.filter((router): router is ReportingRouter => router.report !== null),
    );
    reply(null, {});
  };
  const server = new Server({ ...KEEPALIVE, 'grpc.enable_channelz': 0, 'grpc.max_concurrent_streams': 8 });
  server.addService(CONFIG_SERVICE, { Watch: watch, ShareReports: shareReports });
  return server;
}

async function serveRouter(
  call: WatchCall,
  { client, namespaces, subscribers, reports }: ConfigServiceParts,
): Promise<void> {
  const caller = await authenticateRouter(client, call.metadata, namespaces);
  if (call.cancelled || call.destroyed) return;
  const unsubscribe = subscribers.add(caller.policy, call);
  const end = (): void => {
    clearTimeout(expiry);
    unsubscribe();
    call.off('data', receive);
    reports.setLocal(call);
    call.end();
  };
  let reportedAt = 0;
  const receive = ({ report }: WatchRequest): void => {
    reportedAt = Math.max(Date.now(), reportedAt + 1);
    if (report) reports.setLocal(call, { ...caller, reportedAt, report: bounded(report) });
  };
  const expiry = setTimeout(end, STREAM_LIFE_MS * (0.75 + Math.random() / 2)).unref();
  call.on('data', receive).once('end', end).once('cancelled', end).once('close', end);
}

/** A report comes from a tenant's pod and ends up in status, so its texts are cut short and its numbers made finite. */
function bounded(report: RouterReport): RouterReport {
  const finite = (value: number): number => (Number.isFinite(value) ? value : 0);
  return {
    ...report,
    rejection: report.rejection.slice(0, MOST_MESSAGE_CHARACTERS),
    troubles: report.troubles.slice(0, 16).map(({ type, reason, message }) => ({
      type: type.slice(0, 64),
      reason: reason.slice(0, 64),
      message: message.slice(0, MOST_MESSAGE_CHARACTERS),
    })),
    backends: report.backends.slice(0, 10_000),
    keys: report.keys.slice(0, 10_000),
    servers: report.servers.slice(0, 10_000),
    workloads: report.workloads.slice(0, 100),
    quality: Number.isFinite(report.quality) ? report.quality : undefined,
    spentUsd: finite(report.spentUsd),
    baselineUsd: finite(report.baselineUsd),
  };
}
