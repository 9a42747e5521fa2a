// What the same requests would cost on one pool without Signalbox.
import { HOUR_MS, type Pool, type PoolRequest, type Replay, replayPool, type Scaler } from './pool-replay';

/** A pool is sized for the peak when, in every step of the run, no more than this share of requests finds it full. */
const PEAK_OVERFLOW = 0.01;
/** Larger pools are tried at counts this far apart, which bounds the number of replays. */
const COUNT_STEP = 1.04;
const UTILIZATION_TARGETS = [0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95];
const STABILIZATION_MINUTES = [1, 5, 15];
/** The defaults of Kubernetes' HorizontalPodAutoscaler. */
export const HPA = { periodMs: 15_000, tolerance: 0.1 };
/** Hindsight changes the count, and the chart has a point, at most this often. */
const STEP_MS = 300_000;

export interface Baseline {
  kind: 'peak' | 'fixed' | 'utilization' | 'hindsight';
  setting: string;
  replicaHours: number;
  overflowUsd: number;
  billedUsd: number;
  /** The mean replicas billed in each step. */
  replicas: number[];
}

/** The run's time is divided by `compression`, as in `shapedArrivals`. The sums are those of the shortened run. */
export function baselinesOf(pool: Pool, hasOverflow: boolean, compression: number): Baseline[] {
  const steps = stepsOf(pool.spanMs, compression);
  const fixed = fixedPools(pool, steps);
  const baseline = (kind: Baseline['kind'], { count }: FixedPool, overflowUsd: number): Baseline =>
    priced(pool, steps, {
      kind,
      setting: count === 1 ? '1 replica' : `${count} replicas`,
      overflowUsd,
      replicas: steps.map(() => count),
    });
  const withOverflow = (kind: Baseline['kind'], each: FixedPool): Baseline =>
    baseline(kind, each, sum(each.overflowUsd));
  const peak = withOverflow('peak', fixed.at(-1)!);
  if (!hasOverflow) return [peak];
  const scaled = UTILIZATION_TARGETS.flatMap((target) =>
    STABILIZATION_MINUTES.map((minutes) => {
      const scaler = utilizationScaler(pool, target, minutes * 60_000, compression);
      const setting = `${Math.round(100 * target)}% use, ${minutes} min to scale down`;
      return summarized(pool, steps, setting, replayPool(pool, 1, scaler));
    }),
  );
  return [
    peak,
    cheapest(fixed.map((each) => withOverflow('fixed', each))),
    cheapest(scaled),
    hindsight(pool, steps, fixed),
  ];
}

export type Step = [fromMs: number, toMs: number];

export function stepsOf(spanMs: number, compression: number): Step[] {
  const stepMs = STEP_MS / compression;
  const length = Math.max(1, Math.ceil(spanMs / stepMs));
  return Array.from({ length }, (_, step) => [step * stepMs, Math.min(spanMs, (step + 1) * stepMs)]);
}

interface FixedPool {
  count: number;
  /** In each step. */
  overflowUsd: number[];
}

/** From no replicas up to a pool that is sized for the peak. */
function fixedPools(pool: Pool, steps: Step[]): FixedPool[] {
  const arrived = byStep(pool.requests, steps, () => 1);
  const pools: FixedPool[] = [];
  for (let count = 0; ; count = Math.max(count + 1, Math.floor(count * COUNT_STEP))) {
    const { overflowed } = replayPool(pool, count);
    pools.push({ count, overflowUsd: byStep(overflowed, steps, ({ overflowUsd }) => overflowUsd) });
    if (byStep(overflowed, steps, () => 1).every((full, step) => full <= PEAK_OVERFLOW * arrived[step])) return pools;
  }
}

/** The HPA's arithmetic on the share of slots in use, as Prometheus scraped it one period earlier. */
function utilizationScaler(pool: Pool, target: number, stabilizationMs: number, compression: number): Scaler {
  const advice: number[] = [];
  let scraped = 0;
  return {
    periodMs: HPA.periodMs / compression,
    scale({ inUse, replicas }) {
      const wanted = scraped / pool.requestsPerReplica / target;
      scraped = inUse;
      const isNear = Math.abs(wanted / replicas - 1) <= HPA.tolerance;
      const latest = isNear ? replicas : Math.max(1, Math.ceil(wanted));
      if (advice.push(latest) > stabilizationMs / HPA.periodMs) advice.shift();
      return Math.max(latest, Math.min(replicas, Math.max(...advice)));
    },
  };
}

/** The cheapest count for each step, by dynamic programming. It pays for each start-up, but begins it just in time. */
function hindsight(pool: Pool, steps: Step[], fixed: FixedPool[]): Baseline {
  const usdPerMs = pool.usdPerReplicaHour / HOUR_MS;
  const added = (from: number, to: number): number => Math.max(0, fixed[to].count - fixed[from].count);
  const cameFrom: number[][] = [];
  let costs = fixed.map(() => 0);
  steps.forEach(([fromMs, toMs], step) => {
    const entries = fixed.map((_, to) =>
      costs
        .map((usd, from) => ({ from, usd: usd + added(from, to) * pool.startupMs * usdPerMs }))
        .reduce((a, b) => (b.usd < a.usd ? b : a)),
    );
    cameFrom.push(entries.map(({ from }) => from));
    costs = fixed.map(
      ({ count, overflowUsd }, to) => entries[to].usd + count * (toMs - fromMs) * usdPerMs + overflowUsd[step],
    );
  });

  const replicas = steps.map(() => 0);
  let overflowUsd = 0;
  for (let step = steps.length - 1, at = costs.indexOf(Math.min(...costs)); step >= 0; step--) {
    const from = cameFrom[step][at];
    replicas[step] += fixed[at].count;
    overflowUsd += fixed[at].overflowUsd[step];
    if (step > 0) replicas[step - 1] = (added(from, at) * pool.startupMs) / (steps[step - 1][1] - steps[step - 1][0]);
    at = from;
  }
  return priced(pool, steps, { kind: 'hindsight', setting: 'changed every 5 min', overflowUsd, replicas });
}

function summarized(pool: Pool, steps: Step[], setting: string, { deployment, overflowed }: Replay): Baseline {
  const overflowUsd = sum(overflowed.map((request) => request.overflowUsd));
  const replicas = steps.map(([from, to]) => deployment.replicaMs(from, to) / (to - from));
  return priced(pool, steps, { kind: 'utilization', setting, overflowUsd, replicas });
}

function priced(pool: Pool, steps: Step[], baseline: Omit<Baseline, 'replicaHours' | 'billedUsd'>): Baseline {
  const replicaHours = sum(steps.map(([from, to], step) => baseline.replicas[step] * (to - from))) / HOUR_MS;
  return { ...baseline, replicaHours, billedUsd: replicaHours * pool.usdPerReplicaHour + baseline.overflowUsd };
}

/** Sums a figure of the requests by the step in which they arrived. */
export function byStep<Request extends Pick<PoolRequest, 'atMs'>>(
  requests: Request[],
  steps: Step[],
  read: (request: Request) => number,
): number[] {
  const sums = steps.map(() => 0);
  let step = 0;
  for (const request of requests) {
    while (step + 1 < steps.length && request.atMs >= steps[step][1]) step++;
    sums[step] += read(request);
  }
  return sums;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const cheapest = (baselines: Baseline[]): Baseline => baselines.reduce((a, b) => (b.billedUsd < a.billedUsd ? b : a));
