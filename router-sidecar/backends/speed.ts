import { DEFAULT_TOKENS_PER_SECOND } from '../../crds/capacity';
import { parseDuration } from '../../crds/duration';
import type { BackendConfig } from '../../crds/router-config';
import { clamp } from '../../predictors/numerics/vectors';
import type { RecordShape, SharedRecord } from '../state/shared-record';

// The values below are set by judgement; no measurement of them is recorded.
/** The weight, then the sums of tokens, their squares, seconds, and tokens times seconds. */
export const SPEED_SHAPE: RecordShape = { size: 5, maxWeight: 100 };

/** Round figures for a chat model, used until one has been timed. */
const DEFAULT_PACE: Pace = { startSeconds: 0.2, secondsPerToken: 1 / DEFAULT_TOKENS_PER_SECOND };
/** Lengths must vary by about this much before they tell the time to start from the time for each token. */
const SPREAD_TOKENS = 100;
/** A measurement is trusted whole for this long, and then fades with the next time constant. */
const FRESH_MS = 60_000;
const FADE_MS = 120_000;

/** How long an answer takes when nothing is queued ahead of it. */
export interface Pace {
  startSeconds: number;
  secondsPerToken: number;
}

export const secondsFor = (pace: Pace, tokens: number): number => pace.startSeconds + pace.secondsPerToken * tokens;

/** A backend's pace, as the fleet has measured it. */
export class Speed {
  readonly #stated: Partial<Pace>;
  #measured: Pace | undefined;
  #revision = 0;
  #measuredAt = 0;
  #sum = 0;

  constructor(
    private readonly record: SharedRecord,
    { expected }: BackendConfig,
  ) {
    this.#stated = {
      startSeconds: expected?.timeToFirstToken ? parseDuration(expected.timeToFirstToken) / 1000 : undefined,
      secondsPerToken: expected?.tokensPerSecond ? 1 / expected.tokensPerSecond : undefined,
    };
  }

  /** The mean seconds that an answer takes, once any has been timed. */
  get meanSeconds(): number | undefined {
    return this.record.weight > 0 ? this.record.values[3] / this.record.weight : undefined;
  }

  /** All the time that answers have taken, over all their tokens. */
  get meanSecondsPerToken(): number | undefined {
    const { values } = this.record;
    return values[1] > 0 ? values[3] / values[1] : undefined;
  }

  learn(tokens: number, seconds: number): void {
    this.record.add(Float64Array.of(1, tokens, tokens * tokens, seconds, tokens * seconds));
  }

  measured(now: number): Pace | undefined {
    if (this.record.revision === this.#revision) return this.#measured;
    this.#revision = this.record.revision;
    // A record is also revised when the store returns what was already known.
    const [weight, , , seconds] = this.record.values;
    if (!(Math.abs(weight + seconds - this.#sum) < 1e-6)) this.#measuredAt = now;
    this.#sum = weight + seconds;
    return (this.#measured = this.record.weight > 0 ? fitPace(this.record.values) : undefined);
  }

  /**
   * An unmeasured backend is taken to be as quick as its quickest peer, and a slow measurement fades when traffic
   * stops. Otherwise the waiting penalty would keep away the very requests that could correct it.
   */
  pace(now: number, quickestPeer: Pace | undefined): Pace {
    const measured = this.measured(now);
    const idleMs = now - this.#measuredAt - FRESH_MS;
    if (measured && idleMs <= 0) return measured;
    const assumed = (part: keyof Pace): number => {
      const prior = this.#stated[part] ?? Math.min(quickestPeer?.[part] ?? Infinity, DEFAULT_PACE[part]);
      if (!measured) return prior;
      return Math.min(measured[part], prior + (measured[part] - prior) * Math.exp(-idleMs / FADE_MS));
    };
    return { startSeconds: assumed('startSeconds'), secondsPerToken: assumed('secondsPerToken') };
  }
}

/** Least squares, drawn toward a line through the origin. */
function fitPace([weight, tokens, squares, seconds, products]: Float64Array): Pace {
  const meanTokens = Math.max(1, tokens / weight);
  const meanSeconds = Math.max(0, seconds / weight);
  const steepest = meanSeconds / meanTokens;
  const pull = SPREAD_TOKENS ** 2;
  const slope =
    (products - tokens * meanSeconds + pull * steepest) / (Math.max(0, squares - (tokens * tokens) / weight) + pull);
  const secondsPerToken = clamp(slope, 0, steepest);
  return { startSeconds: meanSeconds - secondsPerToken * meanTokens, secondsPerToken };
}
