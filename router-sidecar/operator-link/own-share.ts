import type { RouterConfig } from '../../crds/router-config';
import type { Capacity } from '../../crds/schema/capacity';
import { shareOfRateLimit } from '../../crds/schema/rate-limit';

/** For a router with no Redis: an equal part of every promise that the fleet makes together, and at least one slot. */
export function ownShare(config: RouterConfig, routers: number): RouterConfig {
  const { budget, learning, workloads } = config.policy;
  const part = (usd: number): number => usd / routers;
  const perKey = budget?.perKey && {
    usd: part(budget.perKey.usd),
    overrides: Object.fromEntries(
      Object.entries(budget.perKey.overrides ?? {}).map(([name, usd]) => [name, part(usd)]),
    ),
  };
  const audition = learning.audition?.usd
    ? { ...learning.audition, usd: part(learning.audition.usd) }
    : learning.audition;
  return {
    ...config,
    policy: {
      ...config.policy,
      budget: budget && { ...budget, usd: part(budget.usd), perKey },
      learning: { ...learning, audition },
      workloads: workloads?.map(({ rateLimit, ...workload }) => ({
        ...workload,
        rateLimit: rateLimit && shareOfRateLimit(rateLimit, routers),
      })),
    },
    backends: config.backends.map(({ maxConcurrency: limit, capacity, rateLimit, ...backend }) => ({
      ...backend,
      maxConcurrency: limit && Math.max(1, Math.floor(limit / routers)),
      capacity: capacity && shareOfReplica(capacity, routers),
      rateLimit: rateLimit && shareOfRateLimit(rateLimit, routers),
    })),
  };
}

/** Each router has a part of every replica. So their bills add up, and each asks for the replicas that its own load needs. */
function shareOfReplica(capacity: Capacity, routers: number): Capacity {
  const { usdPerReplicaHour, requestsPerReplica, gpusPerReplica = 1 } = capacity;
  return {
    ...capacity,
    usdPerReplicaHour: usdPerReplicaHour / routers,
    requestsPerReplica: requestsPerReplica / routers,
    gpusPerReplica: gpusPerReplica / routers,
  };
}

/** For a router that has yet to reach its Redis, and takes `replicas` for the number that it shares with. */
export function amongRouters(config: RouterConfig, replicas: number): RouterConfig {
  return { ...config, policy: { ...config.policy, router: { ...config.policy.router, replicas } } };
}
