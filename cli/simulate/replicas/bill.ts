// What a simulation cost where replicas are paid for by the hour, beside other ways of running one pool.
import { startupMs, statedPrice } from '../../../crds/capacity';
import { dataName } from '../../../crds/complete-spec';
import { parseDuration } from '../../../crds/duration';
import { costUsd } from '../../../crds/price';
import type { BackendConfig } from '../../../crds/router-config';
import { DEFAULT_STARTUP } from '../../../crds/schema/capacity';
import { timingOf } from '../capacity';
import type { Scenario, SimulationResult } from '../scenario';
import { type Baseline, baselinesOf, byStep, type Step, stepsOf } from './baselines';
import { HOUR_MS, type Pool } from './pool-replay';

/** Plain JSON. Hours and dollars are those of the whole span, however much it was compressed. */
export interface Bill {
  hours: number;
  compression: number;
  billedUsd: number;
  /** The part that is billed by the token, learning included. */
  tokensUsd: number;
  gpuHours: number;
  /** The share of requests that were refused, or waited for a slot longer than `maxWait` / `compression`. */
  overdueShare: number;
  pools: PoolBill[];
  /** All requests on one pool, with an API that serves the same model for what does not fit. */
  alone?: { pool: string; api?: string; baselines: (Baseline & { gpuHours: number })[] };
  /** The middle of each step, and the traffic in it. */
  timeline: { hours: number; requestsPerSecond: number }[];
}

export interface PoolBill {
  name: string;
  gpuHours: number;
  billedUsd: number;
  starts: number;
  /** The mean replicas billed in each step. */
  replicas: number[];
  /** For fixed replicas, the most that demand called for. */
  neededReplicas?: number;
}

/** Undefined when everything is billed by the token. */
export function billOf(scenario: Scenario, result: SimulationResult): Bill | undefined {
  const { config, compression = 1, arrivalsMs, spanMs = Math.max(1, arrivalsMs.at(-1)!) } = scenario;
  const { requests, deployments, status } = result;
  const hourly = config.backends.filter(({ capacity, variantOf }) => capacity && !variantOf);
  if (hourly.length === 0) return undefined;
  const steps = stepsOf(spanMs, compression);
  const pools = hourly.map(({ name, capacity }): PoolBill => {
    const { usdPerReplicaHour, gpusPerReplica = 1, autoscaling } = capacity!;
    const deployment = deployments.get(name)!;
    const hours = (compression * deployment.replicaMs(0, spanMs)) / HOUR_MS;
    return {
      name,
      gpuHours: hours * gpusPerReplica,
      billedUsd: hours * usdPerReplicaHour,
      starts: deployment.starts,
      replicas: steps.map(([from, to]) => deployment.replicaMs(from, to) / (to - from)),
      neededReplicas: autoscaling ? undefined : status.servers?.find((server) => server.name === name)?.neededReplicas,
    };
  });
  const tokensUsd = compression * requests.reduce((sum, served) => sum + served.costUsd + served.learningUsd, 0);
  // A shortage is over sooner in a compressed run, so a wait is held to a limit that is as much shorter.
  const longestSeconds = parseDuration(config.policy.latency.maxWait) / 1000 / compression;
  const overdue = requests.filter(({ backend, queuedSeconds }) => !backend || queuedSeconds > longestSeconds);
  const arrived = byStep(requests, steps, () => 1);
  return {
    hours: (compression * spanMs) / HOUR_MS,
    compression,
    billedUsd: pools.reduce((sum, { billedUsd }) => sum + billedUsd, tokensUsd),
    tokensUsd,
    gpuHours: pools.reduce((sum, { gpuHours }) => sum + gpuHours, 0),
    overdueShare: overdue.length / requests.length,
    pools,
    alone: aloneOn(mainOf(config.backends, result.reference), scenario, result, steps),
    timeline: steps.map(([from, to], step) => ({
      hours: (compression * (from + to)) / 2 / HOUR_MS,
      requestsPerSecond: (1000 * arrived[step]) / (to - from),
    })),
  };
}

/** The reference, or else the dearest backend that is paid for by the hour. */
function mainOf(backends: BackendConfig[], reference: string | undefined): BackendConfig | undefined {
  const hourly = backends.filter(({ capacity, selected }) => capacity && selected);
  return hourly.find(({ name }) => name === reference) ?? hourly.sort((a, b) => dearness(b) - dearness(a)).at(0);
}

function aloneOn(
  main: BackendConfig | undefined,
  { config, capacities, compression = 1 }: Scenario,
  { requests }: SimulationResult,
  steps: Step[],
): Bill['alone'] {
  if (!main) return undefined;
  const capacity = main.capacity!;
  const api = config.backends
    .filter((other) => other.selected && !other.capacity && dataName(other) === dataName(main))
    .sort((a, b) => dearness(a) - dearness(b))
    .at(0);
  const simulated = capacities.get(main.variantOf ?? main.name)!;
  const pool: Pool = {
    ...capacity,
    spanMs: steps.at(-1)![1],
    startupMs: startupMs(capacity) ?? parseDuration(DEFAULT_STARTUP) / compression,
    requests: requests.map(({ atMs, example }) => {
      const usage = example.outcomes[dataName(main)];
      return { atMs, usage, overflowUsd: api ? costUsd(api.price, usage.inputTokens, usage.outputTokens) : 0 };
    }),
    answerMs(batch, usage) {
      const { firstTokenMs, writingMs } = timingOf(simulated, batch, usage);
      return firstTokenMs + writingMs;
    },
  };
  const baselines = baselinesOf(pool, api !== undefined, compression).map((baseline) => ({
    ...baseline,
    replicaHours: compression * baseline.replicaHours,
    gpuHours: compression * baseline.replicaHours * (capacity.gpusPerReplica ?? 1),
    overflowUsd: compression * baseline.overflowUsd,
    billedUsd: compression * baseline.billedUsd,
  }));
  return { pool: main.name, api: api?.name, baselines };
}

const dearness = (backend: BackendConfig): number => costUsd(statedPrice(backend), 1, 1);
