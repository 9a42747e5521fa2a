import { parseDuration } from '../../crds/duration';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Backend } from '../backends/backend';
import { type Pace, secondsFor } from '../backends/speed';
import { DEFAULT_OUTPUT_TOKENS, tables } from '../values/forecasts';
import type { RouteRequest } from '../values/request';

// `STEEPNESS` is the paper's default. It gives no `EARLINESS`, which was tuned on streams from the training split.
/** MixLLM's γτ. Keeping the product fixed gives the curve one shape for every `maxWait`. */
const STEEPNESS = 3;
/** Its ξ: the share of `maxWait` at which the penalty equals its weight. */
const EARLINESS = 0.6;
/** Keeps the penalty finite. */
const MAX_EXPONENT = 20;
/** What the penalty measures against when requests may not queue at all: the default of `maxWait`. */
const DEFAULT_TOLERATED_SECONDS = 30;

/** Arrays follow the policy's backends. */
export interface Waits {
  seconds: Float64Array;
  penalty: Float64Array;
  /** OmniRouter's capacity multiplier. */
  slotPrice: Float64Array;
}

/** MixLLM eq. 10, times its weight. Far past the limit it goes on as a line, which keeps order and cannot overflow. */
export function waitPenalty(waitSeconds: number, maxWaitSeconds: number, weight: number): number {
  const exponent = STEEPNESS * (waitSeconds / maxWaitSeconds - EARLINESS);
  if (exponent <= MAX_EXPONENT) return weight * Math.exp(exponent);
  return weight * Math.exp(MAX_EXPONENT) * (1 + exponent - MAX_EXPONENT);
}

/** The pace of the quickest backend that has been timed. */
export function quickestPace(targets: Backend[], now: number): Pace | undefined {
  let quickest: Pace | undefined;
  for (const { speed } of targets) {
    const pace = speed.measured(now);
    if (pace && (!quickest || secondsFor(pace, DEFAULT_OUTPUT_TOKENS) < secondsFor(quickest, DEFAULT_OUTPUT_TOKENS)))
      quickest = pace;
  }
  return quickest;
}

/** Says how long each backend would take over a request, and what that and its slot count against it. */
export class WaitEstimator {
  readonly #toleratedSeconds: number;

  constructor(
    private readonly latency: PolicySpec['latency'],
    private readonly selected: Backend[],
    private readonly averageTokens: (backend: number) => number,
  ) {
    this.#toleratedSeconds = parseDuration(latency.maxWait) / 1000 || DEFAULT_TOLERATED_SECONDS;
  }

  estimate(
    targets: Backend[],
    outputTokens: Float64Array,
    request: Pick<RouteRequest, 'answers' | 'endpointSubset'>,
    now: number,
  ): Waits {
    const { length } = outputTokens;
    const [seconds, penalty, slotPrice] = tables(length, length, length);
    const quickest = quickestPace(this.selected, now);
    for (const target of targets) {
      const { index } = target;
      const pace = target.speed.pace(now, quickest);
      const own = secondsFor(pace, outputTokens[index] / (request.answers ?? 1));
      const delay = target.queueDelay(secondsFor(pace, this.averageTokens(index)), request, now);
      seconds[index] = delay + own;
      // An answer that is long everywhere is no reason to prefer a fast, poor model without limit. A queue is.
      const counted = delay + Math.min(own, this.#toleratedSeconds);
      penalty[index] = waitPenalty(counted, this.#toleratedSeconds, this.latency.penaltyWeight);
      slotPrice[index] = target.server.slotPrice(now);
    }
    return { seconds, penalty, slotPrice };
  }
}
