// Gauges of servers that are paid for by the hour. A policy with none has no series.
import { isScaledToZero } from '../../crds/capacity';
import type { ReplicaStatus } from '../values/replica-status';
import type { RouterStatus } from '../values/status';
import type { DefineGauge, Snapshot } from './gauges';

export function defineReplicaGauges(gauge: DefineGauge): void {
  const ofServer = (name: string, help: string, field: Exclude<keyof ReplicaStatus, 'name' | `is${string}`>): void =>
    gauge(`backend_${name}`, help, ['backend'], ({ status: { servers = [] } }) =>
      servers.map((server) => [{ backend: server.name }, server[field]]),
    );
  ofServer('ready_replicas', 'Replicas that can serve now.', 'readyReplicas');
  ofServer('used_replicas', 'The slots in use, counted in replicas, as a recent mean.', 'usedReplicas');
  ofServer(
    'desired_replicas',
    'The replicas that routing wants. It has no series while that is unknown.',
    'desiredReplicas',
  );
  ofServer('needed_replicas', 'The most replicas that demand has called for, within the last week.', 'neededReplicas');
  ofServer('period_gpu_hours', 'GPU-hours in this period or UTC day, idle time included.', 'gpuHours');
  ofServer('period_billed_usd', "The bill for the backend's replicas in this budget period or UTC day.", 'billedUsd');
  gauge('backend_scaled_to_zero', '1 for a backend that has no replica because none is wanted.', ['backend'], (from) =>
    scaledToZero(from).map((backend) => [{ backend }, 1]),
  );
  gauge('period_bill_usd', "The fleet's bill for tokens and replicas in this period or UTC day.", [], ({ status }) => [
    [{}, status.servers?.length ? status.spentUsd : undefined],
  ]);
}

/** The backends that are at rest and not down. */
export function scaledToZero({ config, status: { servers = [] } }: Snapshot): string[] {
  return config.backends.flatMap(({ name, variantOf = name, capacity }) => {
    const server = servers.find((one) => one.name === variantOf);
    return server?.readyReplicas === 0 && isScaledToZero(capacity, server.desiredReplicas) ? name : [];
  });
}

/** The part of the bill that a budget counts. */
export function tokenSpendUsd({ spentUsd, servers = [] }: RouterStatus): number {
  return Math.max(
    0,
    servers.reduce((rest, { billedUsd }) => rest - billedUsd, spentUsd),
  );
}
