import type { Features } from '../../../predictors/encoders/encoder';
import type { Random } from '../../../predictors/numerics/random';
import { readSignals } from '../../../predictors/taught/design';
import { predictDifference, predictTokens } from '../../../predictors/taught/heads';
import { partsOf } from '../../../predictors/taught/sketch';
import { MOST_SIGNALS } from '../../../predictors/taught/taught-model';
import { DEFAULT_OUTPUT_TOKENS, tables } from '../../values/forecasts';
import type { Outcome } from '../sample/row';
import { fittedFor, goalDigest } from './goal';
import type { Advice, FittedBackend, FittedPolicy, FittedWorkload, Goal, Uncertainty } from './fitted-policy';
import { shifted } from './lagrangian';

/** For a prompt that could not be read, and before the first fit. */
const NO_SIGNALS = new Float32Array(MOST_SIGNALS);
/** Of the reference before any fitted policy; and of a backend that no fitted policy knows, as a share of the reference's. */
const UNKNOWN_GRADE = 0.7;
/** A traffic shift's rows help only for as long as it lasts, so they are gathered fast. */
const SHIFT_SHARE = 0.7;
/** A workload is auditioned at this share until it has this many rows, however small its part of the traffic. */
const NEW_WORKLOAD = { share: 0.3, rows: 100 };
/** Of a backend that has not been graded, or only by a judge that nothing checked. */
const UNKNOWN: Uncertainty = { error: 0.05, spread: 0.5, below: 0.3, above: 0.2 };

interface WorkloadTerms extends Pick<FittedWorkload, 'rows' | 'multiplier'> {
  /** Follows the goal's backends. */
  terms: (FittedWorkload['terms'][number] | undefined)[];
}

/** A fitted policy, applied to requests. Without one, or with one about another reference or judge, the reference serves everything. */
export class Forecaster {
  readonly fittedPolicy?: FittedPolicy;
  readonly #summaries: (FittedBackend | undefined)[];
  readonly #reference: number;
  readonly #serves: Uint8Array;
  readonly #isCurrent: boolean;
  readonly #minimum: number;
  readonly #workloads = new Map<string, WorkloadTerms>();

  constructor(goal: Goal, fittedPolicy: FittedPolicy | undefined) {
    this.fittedPolicy = fittedFor(goal, fittedPolicy);
    this.#summaries = goal.backends.map(({ key }) =>
      this.fittedPolicy?.summaries.find((summary) => summary.key === key),
    );
    this.#reference = goal.backends.findIndex(({ key }) => key === goal.reference);
    this.#serves = Uint8Array.from(this.#summaries, (summary, at) =>
      Number(at === this.#reference || !!summary?.serves),
    );
    this.#isCurrent = this.fittedPolicy?.goal === goalDigest(goal);
    this.#minimum = goal.minimum;
    for (const { name, terms, ...workload } of this.fittedPolicy?.workloads ?? []) {
      const ordered = goal.backends.map(({ key }) => terms.find((term) => term.key === key));
      this.#workloads.set(name, { ...workload, terms: ordered });
    }
  }

  /** Whether any backend but the reference has earned traffic. */
  get isHandingOver(): boolean {
    return this.#serves.indexOf(1) !== this.#serves.lastIndexOf(1);
  }

  summaryOf(at: number): FittedBackend | undefined {
    return this.#summaries[at];
  }

  /** Undefined for the reference. */
  uncertaintyOf(at: number, workload?: string): Uncertainty | undefined {
    if (at === this.#reference) return undefined;
    const { grades, uncertainty } = this.#summaries[at] ?? {};
    if (!grades || !uncertainty) return UNKNOWN;
    const own = workload === undefined ? undefined : this.#workloads.get(workload)?.terms[at];
    return own ? { ...uncertainty, error: Math.hypot(uncertainty.error, own.error) } : uncertainty;
  }

  /**
   * Nothing is spent before the first training run, which needs no rows and says who is worth auditioning. A traffic shift's burst ends
   * with its rows, since the next training run may be a minute away. `newRows` is as in `isTrainingDue`.
   */
  auditionShare(newRows: number, workload?: string): number {
    const { auditionShare = 0, burst } = this.fittedPolicy ?? {};
    if (auditionShare === 0) return 0;
    const isInShift = burst?.cause === 'Drift' && newRows < burst.rows;
    const rows = workload === undefined ? undefined : this.#workloads.get(workload)?.rows;
    const isNew = rows !== undefined && rows < NEW_WORKLOAD.rows && this.isHandingOver;
    return Math.max(auditionShare, isInShift ? SHIFT_SHARE : 0, isNew ? NEW_WORKLOAD.share : 0);
  }

  /** Whether the fitted policy is for today's goal, and only watch is being kept. */
  get isSettled(): boolean {
    return this.#isCurrent && this.fittedPolicy?.phase === 'Watching';
  }

  /** `prior` is the trained model's prediction for each backend that it knows. */
  advise(
    features: Features | undefined,
    inputTokens: number,
    prior: (Outcome | undefined)[] = [],
    workload = '',
  ): Advice {
    const fit = this.fittedPolicy?.fit;
    const signals = fit && features ? readSignals(partsOf(features), fit.signals) : NO_SIGNALS;
    const count = this.#summaries.length;
    const [quality, expectedGrade, outputTokens] = tables(count, count, count);
    const [serves, own] = [this.#serves.slice(), this.#workloads.get(workload)?.terms];
    const priorLevel = prior[this.#reference]?.quality ?? NaN;
    const referenceHead = this.#summaries[this.#reference]?.head;
    const reading = { signals, inputTokens, priorDifference: priorLevel, priorTokens: NaN };
    const level = referenceHead ? shifted(predictDifference(referenceHead, reading), 0) : UNKNOWN_GRADE;

    for (let at = 0; at < count; at++) {
      const summary = this.#summaries[at];
      reading.priorDifference = (prior[at]?.quality ?? NaN) - priorLevel;
      reading.priorTokens = prior[at]?.outputTokens ?? NaN;
      const { offset = 0, margin = 0 } = own?.[at] ?? summary ?? {};
      let grade = level;
      if (at !== this.#reference)
        grade = summary ? level + predictDifference(summary.head, reading) + offset : level * UNKNOWN_GRADE;
      expectedGrade[at] = shifted(grade, 0);
      quality[at] = shifted(grade, -margin);
      if (quality[at] < (summary?.leastShare ?? this.#minimum) * level) serves[at] = 0;
      outputTokens[at] = summary
        ? predictTokens(summary.head, reading)
        : (prior[at]?.outputTokens ?? DEFAULT_OUTPUT_TOKENS);
    }
    return { quality, expectedGrade, outputTokens, serves };
  }

  /** `chance` is uniform in 0..1. */
  usdPerQuality(chance: number, workload = ''): number {
    // Before any fitted policy, quality alone orders the backends that stand in for the reference.
    const { low, high, highShare } = (this.#workloads.get(workload) ?? this.fittedPolicy)?.multiplier ?? {
      low: 1,
      high: 1,
      highShare: 1,
    };
    return chance < highShare ? high : low;
  }

  /** The backends that take part in one audition. The reference always does. */
  contenders(random: Random): number[] {
    return [...this.#summaries.keys()].filter((at) => {
      const chance = at === this.#reference ? 1 : (this.#summaries[at]?.auditionChance ?? 0);
      return chance >= 1 || (chance > 0 && random() < chance);
    });
  }

  /** `newRows` counts those added since the fitted policy's training run, and `requests` is as in `TrainingInput`. */
  isTrainingDue(newRows: number, requests: number): boolean {
    const due = this.fittedPolicy?.due;
    return !due || !this.#isCurrent || newRows >= due.newRows || requests >= due.requests;
  }
}
