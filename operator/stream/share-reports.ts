import { isIP } from 'node:net';
import { type Client, Metadata } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf } from '../../errors/input-error';
import { pause } from '../../router-sidecar/operator-link/backoff';
import {
  CONFIG_SERVICE,
  connectToOperator,
  type ShareReportsRequest,
} from '../../router-sidecar/operator-link/protocol';
import type { CertificateKeeper } from '../certificates/certificate-keeper';
import { replicaToken } from './authenticate';
import type { FleetReports, ReportingRouter } from './fleet-reports';

/**
 * Judgements: a change reaches the leader within half a second, and a quiet replica is heard well before it counts as
 * gone.
 */
const CHECK_EVERY_MS = 500;
const REPEAT_EVERY_MS = 2000;

export interface SharingOptions {
  replica: string;
  /** The name in the serving certificate. The leader is dialled by its pod's address. */
  host: string;
  leaderAddress(): string | undefined;
  certificates: CertificateKeeper;
  reports: FleetReports;
  logger: Logger;
  signal: AbortSignal;
}

/** While another replica leads, tells it what the routers connected here report. */
export async function shareReportsWithLeader(options: SharingOptions): Promise<void> {
  const { replica, host, certificates, reports, logger, signal } = options;
  let link: { address: string; client: Client } | undefined;
  let dueAt = 0;
  let failing = false;
  reports.onChange(() => (dueAt = 0));
  while (!signal.aborted) {
    await pause(CHECK_EVERY_MS, signal);
    const address = options.leaderAddress();
    const certificate = certificates.current;
    if (link && (link.address !== address || failing)) {
      link.client.close();
      link = undefined;
    }
    if (!address || !certificate || signal.aborted || (link && performance.now() < dueAt)) continue;
    const naming = isIP(host) ? {} : { 'grpc.ssl_target_name_override': host };
    link ??= { address, client: connectToOperator({ address, ca: certificate.ca }, naming) };
    dueAt = performance.now() + REPEAT_EVERY_MS;
    try {
      await share(link.client, replicaToken(certificate), { replica, routers: withoutRepeats(reports.local()) });
      failing = false;
    } catch (error) {
      if (!failing) logger.warn({ address, error: messageOf(error) }, 'cannot share router reports with the leader');
      failing = true;
    }
  }
  link?.client.close();
}

function share(client: Client, token: string, request: ShareReportsRequest): Promise<unknown> {
  const { path, requestSerialize, responseDeserialize } = CONFIG_SERVICE.ShareReports;
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${token}`);
  return new Promise((resolve, reject) => {
    const deadline = Date.now() + 3000;
    client.makeUnaryRequest(
      path,
      requestSerialize,
      responseDeserialize,
      request,
      metadata,
      { deadline },
      (error, reply) => (error ? reject(error) : resolve(reply)),
    );
  });
}

/** All routers of a policy see the same queues, so only the newest report of each keeps its idle backends. */
function withoutRepeats(routers: ReportingRouter[]): ReportingRouter[] {
  const seen = new Set<string>();
  return routers
    .toSorted((a, b) => b.reportedAt - a.reportedAt)
    .map((router) => {
      const first = !seen.has(router.policy);
      seen.add(router.policy);
      const backends = router.report.backends.filter(({ inFlight, problem }) => first || inFlight > 0 || problem);
      return { ...router, report: { ...router.report, backends } };
    });
}
