import type { ReplicaStatus } from '../../values/replica-status';
import { dollars, fixed } from '../report/format';
import type { Answer } from './overview';

const HOUR = 3600;
const DAY = 24 * HOUR;

const replicas = (count: number): string => `${count} ${count === 1 ? 'replica' : 'replicas'}`;

export function replicaAnswer(servers: ReplicaStatus[]): Answer {
  const spare = servers.flatMap((server) => spareReplicas(server) ?? []);
  return {
    question: 'How many replicas can we give back?',
    short: spare.length > 0 ? String(spare.reduce((sum, count) => sum + count)) : 'Unknown',
    sentences: [
      ...servers.map(describe),
      'GPU-hours and their bill cover the same period as the saving above, and include idle time.',
    ],
    table: {
      columns: ['Backend', 'Ready', 'In use', 'Wanted now', 'Most needed', 'GPU-hours', 'Billed'],
      rows: servers.map((server) => [
        server.name,
        String(server.readyReplicas),
        fixed(server.usedReplicas, 1),
        fixed(server.desiredReplicas, 0),
        fixed(server.neededReplicas, 0),
        fixed(server.gpuHours, 1),
        dollars(server.billedUsd),
      ]),
    },
  };
}

/** Fixed replicas must cover the peak. Autoscaled ones need only cover the present. */
function spareReplicas({
  isAutoscaled,
  readyReplicas,
  desiredReplicas,
  neededReplicas,
}: ReplicaStatus): number | undefined {
  const keep = isAutoscaled ? desiredReplicas : neededReplicas;
  return keep === undefined ? undefined : Math.max(0, readyReplicas - keep);
}

function describe({
  name,
  isAutoscaled,
  readyReplicas,
  desiredReplicas,
  neededReplicas,
  observedSeconds,
}: ReplicaStatus): string {
  const has = `${name} has ${replicas(readyReplicas)}`;
  if (isAutoscaled && desiredReplicas !== undefined)
    return `${has}, and its autoscaler is being asked for ${desiredReplicas}.`;
  if (isAutoscaled || neededReplicas === undefined) return `${has}. How many it needs is not known yet.`;
  const caution = observedSeconds < DAY ? ' Watch at least a whole day before you give any back.' : '';
  return `${has}, and needed at most ${neededReplicas} in the last ${fixed(observedSeconds / HOUR, 1)} hours.${caution}`;
}
