// A week of traffic is tens of millions of requests. It is simulated shorter, at the same requests a second.
import { startupMs } from '../../../crds/capacity';
import type { RouterConfig } from '../../../crds/router-config';
import { InputError } from '../../../errors/input-error';
import { MIN_STARTUP_SECONDS } from '../../../router-sidecar/replicas/replica-planner';
import { MAX_ARRIVALS } from '../arrivals';

/** Leaves room for chance in the number of arrivals. */
const MOST_EXPECTED = 0.95 * MAX_ARRIVALS;

/** The factor that was asked for, or else the least that the number of requests allows. */
export function compressionOf(shape: number[], asked: number | undefined): number {
  const least = Math.ceil(shape.reduce((sum, requests) => sum + requests, 0) / MOST_EXPECTED);
  if (asked !== undefined && asked < least)
    throw new InputError(`the shape has too many requests for --compress ${asked}: use at least ${least}`);
  return asked ?? least;
}

/** The policy in a run that is this many times shorter. Start-ups shrink with it, and answers take as long as ever. */
export function compressed(config: RouterConfig, compression: number): RouterConfig {
  if (compression === 1) return config;
  const { budget, workloads } = config.policy;
  const hasRates = [...config.backends, ...(workloads ?? [])].some(({ rateLimit }) => rateLimit);
  if (budget)
    throw new InputError(
      "a budget's period cannot be compressed: remove the budget, or use a shorter shape with --compress 1",
    );
  if (hasRates) console.error("warning: a rateLimit's minute is not compressed, so it lets longer bursts through");
  const backends = config.backends.map((backend) => {
    const { capacity, name } = backend;
    if (!capacity?.autoscaling) return backend;
    const seconds = startupMs(capacity)! / 1000 / compression;
    if (seconds < MIN_STARTUP_SECONDS && !backend.variantOf)
      console.error(`warning: compressed ${compression} times, ${name} scales more slowly than it really would`);
    const autoscaling = { ...capacity.autoscaling, startup: `${seconds.toFixed(3)}s` };
    return { ...backend, capacity: { ...capacity, autoscaling } };
  });
  return { ...config, backends };
}
