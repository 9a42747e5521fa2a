import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { hostname } from 'node:os';
import { isDeepStrictEqual } from 'node:util';
import { createAdminServer } from './admin-server';
import { ClusterCache } from './cluster-cache';
import { Controller } from './controller';
import { KubeClient } from './kube/client';
import { LeaderElection } from './kube/leader-election';
import { loadKubeconfig } from './kube/load-kubeconfig';
import { joinHostPort, listen } from './listen';
import { OperatorMetrics } from './metrics';
import { serveCluster } from './serve-cluster';
import type { OperatorSettings } from './settings';
import { FleetReports } from './stream/fleet-reports';
import { shareReportsWithLeader } from './stream/share-reports';
import { RedisUsers, tenantRedis } from './tenancy/redis-users';

/** How often changed Redis credentials are looked for. Small beside the minute that the kubelet takes to update a mount. */
const REDIS_FILES_MS = 2000;

/** Resolves once the cluster has been read and every port is open. */
export async function startOperator(settings: OperatorSettings): Promise<{ stop(): Promise<void> }> {
  const { name, serviceHost, podIp, redis, logger } = settings;
  const access = await loadKubeconfig();
  const namespace = settings.namespace ?? access.namespace;
  const identity = `${hostname()}_${randomUUID()}`;
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  const state: { ready: boolean; controller?: Controller; users?: RedisUsers } = { ready: false };

  const reports = new FleetReports();
  const metrics = new OperatorMetrics({
    leading: () => state.controller !== undefined,
    webhookUnreachable: () => state.controller?.webhookCheck?.finding?.status === 'False',
    desiredReplicas: () => state.controller?.desiredReplicas() ?? [],
    routerCounts: () => state.controller?.routerCounts() ?? [],
    connectedRouters: () => reports.local().length,
    queueDepths: () =>
      Object.fromEntries(Object.entries(state.controller?.queues ?? {}).map(([queue, { depth }]) => [queue, depth])),
  });
  const admin = createAdminServer(metrics.registry, () => state.ready);
  const adminPort = await listen(admin, settings.host, settings.adminPort);

  const client = new KubeClient(access.config, (method, code) => metrics.apiRequests.inc({ method, code }));
  const scope = { client, namespaces: settings.watchNamespaces, logger, signal };
  const cache = new ClusterCache(scope);
  await cache.synced;
  const { minor } = await client.call<{ minor: string }>('GET', '/version');
  const servers = serviceHost
    ? await serveCluster({ ...settings, namespace, serviceHost }, scope, cache, reports)
    : undefined;
  servers?.certificates.onChange(() => state.controller?.reconcileAll());

  let forRouters = redis?.();
  const passOnRedis = setInterval(() => {
    const previous = forRouters;
    forRouters = redis?.();
    if (!isDeepStrictEqual(previous, forRouters)) state.controller?.reconcileAll();
  }, REDIS_FILES_MS);

  const lead = (): void => {
    state.users = redis && !settings.redisSharedUser ? new RedisUsers(redis, cache.owned.Secret, logger) : undefined;
    state.controller = new Controller({
      ...settings,
      client,
      cache,
      reports,
      metrics,
      prefersSameNode: parseInt(minor) >= 34,
      readsMetrics: servers !== undefined && settings.prometheus !== undefined,
      webhook: servers && settings.webhookConfiguration ? { namespace, port: servers.ports.webhook } : undefined,
      operatorAddress: () => servers?.address(),
      redisFor: (tenant, stored) =>
        forRouters && !settings.redisSharedUser ? tenantRedis(forRouters, tenant, stored) : forRouters,
    });
  };
  const follow = (): void => {
    state.controller?.stop();
    void state.users?.stop();
    state.controller = state.users = undefined;
  };
  const election = new LeaderElection({
    client,
    namespace,
    name,
    identity,
    address: servers && podIp ? joinHostPort(podIp, servers.ports.stream) : undefined,
    leaseSeconds: settings.leaseSeconds,
    logger,
    onChange: (leading) => (leading ? lead() : follow()),
  });
  if (servers && serviceHost) {
    const { certificates } = servers;
    const leaderAddress = (): string | undefined => election.leaderAddress;
    void shareReportsWithLeader({
      replica: identity,
      host: serviceHost,
      leaderAddress,
      certificates,
      reports,
      logger,
      signal,
    });
  }
  state.ready = true;
  logger.info({ admin: adminPort, ...servers?.ports }, 'listening');

  return {
    stop: async () => {
      state.ready = false;
      clearInterval(passOnRedis);
      await election.stop();
      stopping.abort();
      await servers?.stop();
      admin.close();
      client.close();
    },
  };
}
