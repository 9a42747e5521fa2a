import type { Features } from '../../../predictors/encoders/encoder';
import type { Random } from '../../../predictors/numerics/random';
import { readSignals } from '../../../predictors/taught/design';
import { predictDifference, predictTokens } from '../../../predictors/taught/heads';
import { partsOf } from '../../../predictors/taught/sketch';
import { MOST_SIGNALS } from '../../../predictors/taught/taught-model';
import { DEFAULT_OUTPUT_TOKENS, tables } from '../../values/forecasts';
import { goalDigest } from './goal';
import type { Advice, Goal, FittedPolicy, Outcome, FittedBackend } from './fitted-policy';
import { shifted } from './lagrangian';

/** For a prompt that could not be read, and before the first fit. */
const NO_SIGNALS = new Float32Array(MOST_SIGNALS);
/** Of the reference before any fitted policy; and of a backend that no fitted policy knows, as a share of the reference's. */
const UNKNOWN_GRADE = 0.7;
/** A traffic shift's rows help only for as long as it lasts, so they are gathered fast. */
const SHIFT_SHARE = 0.7;

/** A fitted policy, applied to requests. Without one, or with one about another reference, the reference serves everything. */
export class Forecaster {
  readonly fittedPolicy?: FittedPolicy;
  readonly #summaries: (FittedBackend | undefined)[];
  readonly #reference: number;
  readonly #serves: Uint8Array;
  readonly #isCurrent: boolean;

  constructor(goal: Goal, fittedPolicy: FittedPolicy | undefined) {
    this.fittedPolicy = fittedPolicy?.reference === goal.reference ? fittedPolicy : undefined;
    this.#summaries = goal.backends.map(({ key }) =>
      this.fittedPolicy?.summaries.find((summary) => summary.key === key),
    );
    this.#reference = goal.backends.findIndex(({ key }) => key === goal.reference);
    this.#serves = Uint8Array.from(this.#summaries, (summary, at) =>
      Number(at === this.#reference || !!summary?.serves),
    );
    this.#isCurrent = this.fittedPolicy?.goal === goalDigest(goal);
  }

  /**
   * Nothing is spent before the first training run, which needs no rows and says who is worth auditioning. A traffic shift's burst ends
   * with its rows, since the next training run may be a minute away. `newRows` is as in `isStudyDue`.
   */
  auditionShare(newRows: number): number {
    const { auditionShare = 0, burst } = this.fittedPolicy ?? {};
    const isInShift = auditionShare > 0 && burst?.cause === 'Drift' && newRows < burst.rows;
    return isInShift ? Math.max(SHIFT_SHARE, auditionShare) : auditionShare;
  }

  /** Whether the fitted policy is for today's goal, and only watch is being kept. */
  get isSettled(): boolean {
    return this.#isCurrent && this.fittedPolicy?.phase === 'Watching';
  }

  /** `prior` is the trained model's prediction for each backend that it knows. */
  advise(features: Features | undefined, inputTokens: number, prior: (Outcome | undefined)[] = []): Advice {
    const fit = this.fittedPolicy?.fit;
    const signals = fit && features ? readSignals(partsOf(features), fit.signals) : NO_SIGNALS;
    const count = this.#summaries.length;
    const [quality, expectedGrade, outputTokens] = tables(count, count, count);
    const priorLevel = prior[this.#reference]?.quality ?? NaN;
    const referenceHead = this.#summaries[this.#reference]?.head;
    const reading = { signals, inputTokens, priorDifference: priorLevel, priorTokens: NaN };
    const level = referenceHead ? shifted(predictDifference(referenceHead, reading), 0) : UNKNOWN_GRADE;

    for (let at = 0; at < count; at++) {
      const summary = this.#summaries[at];
      reading.priorDifference = (prior[at]?.quality ?? NaN) - priorLevel;
      reading.priorTokens = prior[at]?.outputTokens ?? NaN;
      let grade = level;
      if (at !== this.#reference)
        grade = summary ? level + predictDifference(summary.head, reading) + summary.offset : level * UNKNOWN_GRADE;
      expectedGrade[at] = shifted(grade, 0);
      quality[at] = shifted(grade, -(summary?.margin ?? 0));
      outputTokens[at] = summary
        ? predictTokens(summary.head, reading)
        : (prior[at]?.outputTokens ?? DEFAULT_OUTPUT_TOKENS);
    }
    return { quality, expectedGrade, outputTokens, serves: this.#serves };
  }

  /** `chance` is uniform in 0..1. */
  usdPerQuality(chance: number): number {
    // Before any fitted policy, quality alone orders the backends that stand in for the reference.
    const { low, high, highShare } = this.fittedPolicy?.multiplier ?? { low: 1, high: 1, highShare: 1 };
    return chance < highShare ? high : low;
  }

  /** The backends that take part in one audition. The reference always does. */
  contenders(random: Random): number[] {
    return [...this.#summaries.keys()].filter((at) => {
      const chance = at === this.#reference ? 1 : (this.#summaries[at]?.auditionChance ?? 0);
      return chance >= 1 || (chance > 0 && random() < chance);
    });
  }

  /** `newRows` counts those added since the fitted policy's training run, and `requests` is as in `StudyInput`. */
  isTrainingDue(newRows: number, requests: number): boolean {
    const due = this.fittedPolicy?.due;
    return !due || !this.#isCurrent || newRows >= due.newRows || requests >= due.requests;
  }
}
