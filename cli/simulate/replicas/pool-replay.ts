// One pool and an API for what it has no room for, with no router: quick enough to try many ways of scaling.
import type { Capacity } from '../../../crds/schema/capacity';
import type { Usage } from '../../../router-sidecar/values/decision';
import { Deployment, type Replica } from './deployment';

export interface PoolRequest {
  atMs: number;
  usage: Usage;
  /** What it costs if the pool is full. */
  overflowUsd: number;
}

export interface Pool extends Pick<Capacity, 'usdPerReplicaHour' | 'requestsPerReplica'> {
  requests: PoolRequest[];
  answerMs(batch: number, usage: Usage): number;
  startupMs: number;
  spanMs: number;
}

export interface Scaler {
  periodMs: number;
  /** `inUse` counts the requests at ready pods, and `replicas` includes the pods that are starting. */
  scale(state: { now: number; inUse: number; ready: number; replicas: number }): number;
}

export interface Replay {
  deployment: Deployment;
  /** The requests that found the pool full. */
  overflowed: PoolRequest[];
}

export const HOUR_MS = 3_600_000;

/** Each request goes to the ready pod with the fewest answers under way. */
export function replayPool(pool: Pool, replicas: number, scaler?: Scaler): Replay {
  const deployment = new Deployment(replicas, pool.startupMs);
  const overflowed: PoolRequest[] = [];
  /** By the pod's serial: when each of its answers ends, the soonest last. */
  const ends: number[][] = [];
  const runningAt = ({ serial }: Replica, now: number): number => {
    const own = (ends[serial] ??= []);
    while (own.length > 0 && own[own.length - 1] <= now) own.pop();
    return own.length;
  };
  let ticks = 1;
  const scaleUntil = (until: number): void => {
    for (let now; scaler && (now = ticks * scaler.periodMs) <= until; ticks++) {
      const ready = deployment.ready(now);
      const inUse = ready.reduce((sum, replica) => sum + runningAt(replica, now), 0);
      deployment.scale(scaler.scale({ now, inUse, ready: ready.length, replicas: deployment.current.length }), now);
    }
  };

  for (const request of pool.requests) {
    const { atMs } = request;
    scaleUntil(atMs);
    let best: Replica | undefined;
    let least = pool.requestsPerReplica;
    for (const replica of deployment.current) {
      const running = replica.readyAt <= atMs ? runningAt(replica, atMs) : Infinity;
      if (running < least) [best, least] = [replica, running];
    }
    if (!best) {
      overflowed.push(request);
      continue;
    }
    const end = atMs + pool.answerMs(least + 1, request.usage);
    best.busyUntil = Math.max(best.busyUntil, end);
    insertDescending(ends[best.serial], end);
  }
  scaleUntil(pool.spanMs);
  return { deployment, overflowed };
}

function insertDescending(values: number[], value: number): void {
  let at = values.length;
  for (; at > 0 && values[at - 1] < value; at--) values[at] = values[at - 1];
  values[at] = value;
}
