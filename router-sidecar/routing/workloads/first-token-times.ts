import { parseDuration } from '../../../crds/duration';
import type { Backend } from '../../backends/backend';
import type { RecordShape, SharedRecord } from '../../state/shared-record';

// The values below are set by judgement.
/** The weight, then the sums of prompt tokens, their squares, seconds, tokens times seconds, and squared seconds. */
export const FIRST_TOKEN_SHAPE: RecordShape = { size: 6, maxWeight: 30 };
/** Prompts must vary by about this much before their length is believed to matter. */
const SPREAD_TOKENS = 2000;
/** A measurement is trusted whole for this long and then fades, or a backend that was once slow would never be retried. */
const FRESH_MS = 60_000;
const FADE_MS = 120_000;
/** Stale measurements give way to a new one almost wholly, so that one retry can show that a backend has recovered. */
const STALE_WEIGHT = 0.01;

/** How long a backend takes to begin a stream: a line in the prompt's length, plus the time in its server's queue. */
export class FirstTokenTimes {
  #measuredAt = 0;
  #sum = 0;

  constructor(
    private readonly backend: Backend,
    private readonly record: SharedRecord,
  ) {}

  /** Call when a stream begins. While the server has a queue, the time is mostly that queue's, and is not learned. */
  learn(tokens: number, seconds: number, now: number): void {
    if (this.#queued(now) > 1) return;
    if (this.#trust(now) < 1) this.record.shrinkTo(STALE_WEIGHT);
    this.record.add(Float64Array.of(1, tokens, tokens ** 2, seconds, tokens * seconds, seconds ** 2));
    this.#trust(now);
  }

  /** The expected seconds, and the standard deviation about them. */
  forecast(promptTokens: number, now: number): { seconds: number; deviation: number } {
    const { config, speed, server } = this.backend;
    const stated = config.expected?.timeToFirstToken;
    const prior = stated ? parseDuration(stated) / 1000 : speed.pace(now, undefined).startSeconds;
    const queued = (this.#queued(now) * (speed.meanSeconds ?? 1)) / server.queue.parallel;
    const { weight, values } = this.record;
    if (weight === 0) return { seconds: queued + prior, deviation: 0 };
    const [, tokens, squares, seconds, products, squaredSeconds] = values;
    const covariance = products - (tokens * seconds) / weight;
    const slope = Math.max(0, covariance / (Math.max(0, squares - tokens ** 2 / weight) + SPREAD_TOKENS ** 2));
    const measured = Math.max(0, seconds / weight + slope * (promptTokens - tokens / weight));
    const variance = Math.max(0, squaredSeconds - seconds ** 2 / weight - slope * covariance) / weight;
    const trust = this.#trust(now);
    const hoped = stated ? Math.min(prior, measured) : 0;
    return { seconds: queued + hoped + trust * (measured - hoped), deviation: trust * Math.sqrt(variance) };
  }

  /** How many requests must end before one more could start. */
  #queued(now: number): number {
    const { queue } = this.backend.server;
    const depth = queue.pods.reduce((least, pod) => Math.min(least, queue.depth(pod, now)), Infinity);
    return depth < Infinity ? Math.max(0, Math.floor(depth) + 1 - queue.parallel) : 0;
  }

  #trust(now: number): number {
    // Another router's measurement shows only as a change in the sums.
    const sum = this.record.values[1] + this.record.values[3];
    if (Math.abs(sum - this.#sum) > 1e-6) [this.#sum, this.#measuredAt] = [sum, now];
    return Math.exp(-Math.max(0, now - this.#measuredAt - FRESH_MS) / FADE_MS);
  }
}
