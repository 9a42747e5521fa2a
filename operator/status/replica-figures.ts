// What the routers say of servers that are paid for by the hour, as one set of figures.
import { readyReplicas } from '../../crds/capacity';
import type { RouterConfig } from '../../crds/router-config';
import type { Capacity } from '../../crds/schema/capacity';
import type { LLMBackendStatus, RoutingPolicyStatus } from '../../crds/schema/status';
import type { ReplicaReport, RouterReport } from '../../router-sidecar/operator-link/protocol';
import { dollars, figure, fleetCount, isSound, weightedMean } from './figures';

type ReplicaFigures = NonNullable<LLMBackendStatus['replicas']>;

export const reportsOn = (server: string, routers: RouterReport[]): ReplicaReport[] =>
  routers.flatMap(({ servers }) => servers.find(({ name }) => name === server) ?? []);

/**
 * Undefined when no router knows, which an autoscaler must not take for zero. A router that has just started, or has
 * lost Redis, never asks for fewer replicas than are ready. Beside routers that know better, it counts only when it asks
 * for more, or else a steady stream of new pods would keep every replica.
 */
export function desiredReplicas(reports: ReplicaReport[], { autoscaling }: Capacity): number | undefined {
  const known = reports.filter((report) => isSound(report.desiredReplicas));
  if (known.length === 0) return undefined;
  const anySettled = known.some(({ isSettled }) => isSettled);
  const heard = known.filter(
    (report) => !anySettled || report.isSettled || report.desiredReplicas! > report.readyReplicas,
  );
  const most = Math.max(...heard.map((report) => report.desiredReplicas!));
  return autoscaling ? Math.min(autoscaling.max, Math.max(autoscaling.min, most)) : most;
}

export function replicaFigures(reports: ReplicaReport[], capacity: Capacity, ready: number): ReplicaFigures {
  const observed = reports.filter((report) => isSound(report.neededReplicas) && isSound(report.observedSeconds));
  const [longest] = observed.sort((a, b) => b.observedSeconds - a.observedSeconds);
  const used = weightedMean(reports.map(({ usedReplicas }) => [usedReplicas, 1]));
  return {
    ready,
    used: used && Number(used.toFixed(1)),
    desired: desiredReplicas(reports, capacity),
    needed: longest?.neededReplicas,
    observedHours: figure(longest && longest.observedSeconds / 3600, 2),
  };
}

export function serverFigures(
  routers: RouterReport[],
  { backends }: RouterConfig,
  shared: boolean,
): RoutingPolicyStatus['servers'] {
  const servers = backends.flatMap((backend) => {
    const reports = reportsOn(backend.name, routers);
    if (!backend.capacity || reports.length === 0) return [];
    const total = (field: 'gpuHours' | 'billedUsd'): number =>
      fleetCount(
        reports.map((report) => report[field]),
        shared,
      );
    return {
      name: backend.name,
      replicas: replicaFigures(reports, backend.capacity, readyReplicas(backend)),
      gpuHours: Number(total('gpuHours').toFixed(2)),
      billedUsd: dollars(total('billedUsd')),
    };
  });
  return servers.length > 0 ? servers : undefined;
}
