import type { ObjectiveSpec } from '../../../crds/schema/objective';
import { sigmoid } from '../../numerics/activations';
import type { Estimates, Objective, ObjectiveBackend } from '../objective';
import { correction, costUnit, TIE_BREAK } from './estimates';
import { ShareCalibrator } from './share-calibrator';

type ThresholdSpec = NonNullable<ObjectiveSpec['threshold']>;

/** The slope of the logit at one half, which turns a learned change in quality into one in strength. */
const STRENGTH_PER_QUALITY = 4;
/** The gap in score between the choice, the other of the pair, and the rest. */
const STEP = 0.25;

/** The chance that `strong` answers better than `weak`. A tie is not a win. */
export function winProbability(estimates: Estimates, strong: number, weak: number): number {
  const { prediction, modelIndex, quality } = estimates;
  if (prediction.strength && modelIndex[strong] >= 0 && modelIndex[weak] >= 0) {
    const lead = prediction.strength[modelIndex[strong]] - prediction.strength[modelIndex[weak]];
    const learned = STRENGTH_PER_QUALITY * (correction(estimates, strong) - correction(estimates, weak));
    // Strengths say nothing of a model that joined later (NaN), or of two in the same tier (0).
    if (lead) return sigmoid(lead + learned);
  }
  // One is right and the other wrong, for two qualities this far apart on either side of one half.
  return ((1 + quality[strong] - quality[weak]) / 2) ** 2;
}

/** RouteLLM: the strong backend when its chance of winning reaches a threshold, and otherwise the weak one. */
export class Threshold implements Objective {
  readonly #prices: number[];
  readonly #namedStrong: number;
  readonly #namedWeak: number;
  readonly #threshold: number;
  readonly #calibrator?: ShareCalibrator;

  constructor(spec: ThresholdSpec, backends: ObjectiveBackend[]) {
    this.#prices = backends.map(({ price }) => price.inputPerMillionTokens + price.outputPerMillionTokens);
    this.#namedStrong = backends.findIndex(({ name }) => name === spec.strong);
    this.#namedWeak = backends.findIndex(({ name }) => name === spec.weak);
    this.#threshold = spec.winProbability ?? 0.5;
    if (spec.strongShare !== undefined) this.#calibrator = new ShareCalibrator(spec.strongShare);
  }

  score(estimates: Estimates, scores: Float64Array): void {
    const { eligible, quality, costUsd } = estimates;
    const unit = costUnit(estimates);
    for (let backend = 0; backend < eligible.length; backend++) {
      if (eligible[backend]) scores[backend] = STEP * quality[backend] - (TIE_BREAK * costUsd[backend]) / unit;
    }
    const [strong, weak] = this.#pair(estimates);
    if (strong < 0 || weak < 0) return;
    const chance = winProbability(estimates, strong, weak);
    const useStrong = this.#calibrator?.passes(chance) ?? (chance >= this.#threshold || this.#isBargain(strong, weak));
    scores[useStrong ? strong : weak] = 3 * STEP;
    scores[useStrong ? weak : strong] = 2 * STEP;
  }

  observe(estimates: Estimates, chosen: number): void {
    if (!this.#calibrator) return;
    const [strong, weak] = this.#pair(estimates);
    if (strong >= 0 && weak >= 0) this.#calibrator.record(winProbability(estimates, strong, weak), chosen === strong);
  }

  /** With nothing named and nothing to save, the better backend serves. */
  #isBargain(strong: number, weak: number): boolean {
    return this.#namedStrong < 0 && this.#namedWeak < 0 && this.#prices[strong] === this.#prices[weak];
  }

  /** A role whose backend is not named, or is filtered out, goes to the dearest or the cheapest that is left. */
  #pair(estimates: Estimates): [strong: number, weak: number] {
    const namedWeak = estimates.eligible[this.#namedWeak] ? this.#namedWeak : -1;
    const strong = estimates.eligible[this.#namedStrong] ? this.#namedStrong : this.#extreme(estimates, 1, namedWeak);
    return [strong, namedWeak >= 0 ? namedWeak : this.#extreme(estimates, -1, strong)];
  }

  #extreme({ eligible, quality }: Estimates, direction: 1 | -1, taken: number): number {
    let best = -1;
    for (let backend = 0; backend < eligible.length; backend++) {
      if (!eligible[backend] || backend === taken) continue;
      const lead =
        best < 0 ? 1 : direction * (this.#prices[backend] - this.#prices[best]) || quality[backend] - quality[best];
      if (lead > 0) best = backend;
    }
    return best;
  }
}
