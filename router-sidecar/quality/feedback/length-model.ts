import { clamp } from '../../../predictors/numerics/vectors';
import type { SharedRecord } from '../../state/shared-record';
import { RefitSchedule } from './refit-schedule';
import { evidenceSize, fitRidge, linear, meanTarget, observation } from './ridge';

// The slopes' precisions were tuned on streams from the MMLU-Pro training split. The rest is set by judgement.
export const LENGTH_MEMORY = 2000;
/** Added to both sides of a ratio of lengths, so that a short prediction does not make it wild. */
const SOFTENING_TOKENS = 64;
const MAX_RATIO = 200;
const PRIORS = {
  trained: { intercept: 0, interceptPrecision: 2, slopePrecision: 100 },
  untrained: { intercept: 0, interceptPrecision: 0.05, slopePrecision: 1 },
};

/**
 * Corrections to one backend's predicted output length, learned from every completed answer. It regresses the ratio to
 * the prediction, and not a logarithm, since cost follows the mean.
 */
export class LengthModel {
  readonly #schedule: RefitSchedule;
  readonly #scratch: Float64Array;
  #weights: Float64Array;
  #meanRatio = 1;

  constructor(
    readonly record: SharedRecord,
    private readonly size: number,
    private readonly trained: boolean,
  ) {
    this.#schedule = new RefitSchedule(record);
    this.#scratch = new Float64Array(evidenceSize(size));
    this.#weights = new Float64Array(size);
  }

  /** True if the predictions changed. */
  refresh(now: number): boolean {
    if (!this.#schedule.take(now)) return false;
    const { values, weight } = this.record;
    const prior = PRIORS[this.trained ? 'trained' : 'untrained'];
    const posterior = weight > 0 ? fitRidge(values, this.size, prior) : undefined;
    if (!posterior && weight > 0) this.record.reject();
    this.#weights = posterior?.weights ?? new Float64Array(this.size);
    this.#meanRatio = posterior ? 1 + (meanTarget(values) * weight) / (weight + prior.interceptPrecision) : 1;
    return true;
  }

  tokens(predicted: number, inputs: Float64Array): number {
    const corrected = (predicted + SOFTENING_TOKENS) * (1 + linear(this.#weights, inputs)) - SOFTENING_TOKENS;
    // A line can run below zero, where lengths cannot.
    return Math.max(corrected, 0.1 * this.averageTokens(predicted), 1);
  }

  averageTokens(predicted: number): number {
    return Math.max(1, (predicted + SOFTENING_TOKENS) * this.#meanRatio - SOFTENING_TOKENS);
  }

  learn(inputs: Float64Array, predicted: number, actual: number): void {
    const ratio = clamp((actual + SOFTENING_TOKENS) / (predicted + SOFTENING_TOKENS), 0, MAX_RATIO);
    this.record.add(observation(inputs, ratio - 1, this.#scratch));
  }
}
