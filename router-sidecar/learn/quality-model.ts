import { cholesky, choleskySolve } from '../numerics/cholesky';
import type { SharedRecord } from '../state/shared-record';
import { RefitSchedule } from './refit-schedule';
import {
  evidenceSize,
  fitRidge,
  linear,
  meanTarget,
  observation,
  packedInverse,
  type Prior,
  quadraticForm,
} from './ridge';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);

/** The variance of one grade about its prediction, when grades are right or wrong. */
export const GRADE_VARIANCE = 0.2;
/** Evidence beyond this many grades of a backend is forgotten, oldest first. */
export const QUALITY_MEMORY = 2000;
export const DRIFT_MEMORY = 40;
/** How many standard errors of recent surprise show that a backend has changed. */
const DRIFT_THRESHOLD = 4.5;
const WEIGHT_AFTER_DRIFT = 2;
const AGEING_INTERVAL = 1000;
const AGEING_FACTOR = 0.8;

/** How far a backend's average may be from what its prior says, by where that comes from. */
const AVERAGE_SPREAD = { trained: T('TS', 0.02), stated: 0.1, guessed: T('GS', 0.2) };
/** The precision of a backend's own slopes, and of those that all backends share, in grades. */
const SLOPE_PRECISION = { trained: T('TP', 300), untrained: T('UP', 30) };
const SHARED_PRECISION = { trained: T('TSP', 100), untrained: T('USP', 5) };

export interface QualityEvidence {
  /** Grades less the predictor's quality, regressed on the context. */
  grades: SharedRecord;
  /** The weight and the sum of recent grades less their forecasts. */
  drift: SharedRecord;
  source: keyof typeof AVERAGE_SPREAD;
  /** The prior's mean for the average of `grades`. */
  offset: number;
}

interface Fit {
  prior: Prior;
  inverse: Float64Array;
  own: Float64Array;
  /** With the shared slopes. */
  weights: Float64Array;
}

/**
 * Corrections to predicted quality, one linear model for each backend. Their slopes have a common part, since a prompt
 * that is hard for one model tends to be hard for all. That part is derived from the backends' records, and not stored.
 */
export class QualityModel {
  readonly #fits: Fit[] = [];
  readonly #schedules: RefitSchedule[];
  readonly #scratch: Float64Array;
  #gradesSinceAgeing = 0;

  constructor(
    private readonly evidence: QualityEvidence[],
    private readonly size: number,
  ) {
    this.#schedules = evidence.map(({ grades }) => new RefitSchedule(grades));
    this.#scratch = new Float64Array(evidenceSize(size));
  }

  get hasEvidence(): boolean {
    return this.evidence.some(({ grades }) => grades.weight > 0);
  }

  /** True if the predictions changed. */
  refresh(now: number): boolean {
    let changed = false;
    for (let backend = 0; backend < this.#schedules.length; backend++) {
      if (!this.#schedules[backend].take(now)) continue;
      this.#fits[backend] = this.#fit(this.evidence[backend]);
      changed = true;
    }
    if (changed) this.#shareSlopes();
    return changed;
  }

  correction(backend: number, inputs: Float64Array): number {
    return linear(this.#fits[backend].weights, inputs);
  }

  uncertainty(backend: number, inputs: Float64Array): number {
    return quadraticForm(this.#fits[backend].inverse, inputs);
  }

  /** The correction on an average prompt. */
  averageCorrection(backend: number): number {
    const { values, weight } = this.evidence[backend].grades;
    const { intercept, interceptPrecision } = this.#fits[backend].prior;
    return (weight * meanTarget(values) + interceptPrecision * intercept) / (weight + interceptPrecision);
  }

  /** `residual` is the grade less the predictor's quality, and `surprise` the grade less the corrected forecast. */
  learn(backend: number, inputs: Float64Array, residual: number, surprise: number): void {
    const { grades, drift } = this.evidence[backend];
    drift.add(Float64Array.of(1, surprise));
    const meanSurprise = drift.values[1] / drift.weight;
    const standardError = Math.sqrt(GRADE_VARIANCE / (2 * drift.weight));
    // Evidence about a model that has since changed would take thousands of grades to outweigh.
    if (grades.weight > 2 * DRIFT_MEMORY && Math.abs(meanSurprise) > DRIFT_THRESHOLD * standardError) {
      grades.shrinkTo(WEIGHT_AFTER_DRIFT);
      drift.shrinkTo(1);
    }
    grades.add(observation(inputs, residual, this.#scratch));
    if (grades.weight > 0.99 * QUALITY_MEMORY) this.#ageOthers();
  }

  /** A backend that gets no traffic must lose its evidence too, or it would never be tried again. */
  #ageOthers(): void {
    if (++this.#gradesSinceAgeing < AGEING_INTERVAL) return;
    this.#gradesSinceAgeing = 0;
    for (const { grades } of this.evidence) {
      if (grades.weight < 0.99 * QUALITY_MEMORY) grades.shrinkTo(Math.max(1, AGEING_FACTOR * grades.weight));
    }
  }

  #fit({ grades, source, offset }: QualityEvidence): Fit {
    // A prior that the grades plainly contradict is widened until it covers them.
    const excess =
      grades.weight > 0 ? (meanTarget(grades.values) - offset) ** 2 - (4 * GRADE_VARIANCE) / grades.weight : 0;
    const prior = {
      intercept: offset,
      interceptPrecision: GRADE_VARIANCE / Math.max(AVERAGE_SPREAD[source] ** 2, excess),
      slopePrecision: SLOPE_PRECISION[source === 'trained' ? 'trained' : 'untrained'],
    };
    let posterior = fitRidge(grades.values, this.size, prior);
    if (!posterior) grades.reject();
    posterior ??= fitRidge(this.#scratch.fill(0), this.size, prior)!;
    const { lower, weights } = posterior;
    return { prior, inverse: packedInverse(lower, this.size), own: weights, weights };
  }

  /**
   * With each backend's own weights integrated out, its evidence about the shared slopes has precision P − P M P and
   * target P w, where P is its prior precision, M its inverse and w its own fit.
   */
  #shareSlopes(): void {
    const informed = this.#fits.filter((_, backend) => this.evidence[backend].grades.weight > 0);
    const slopes = this.size - 1;
    const matrix = new Float64Array(slopes * slopes);
    const target = new Float64Array(slopes);
    const trained = this.evidence.some(({ source }) => source === 'trained');
    for (let row = 0; row < slopes; row++)
      matrix[row * slopes + row] = SHARED_PRECISION[trained ? 'trained' : 'untrained'];
    for (const { prior, inverse, own } of informed) {
      const precision = prior.slopePrecision;
      for (let row = 0; row < slopes; row++) {
        const start = ((row + 1) * (row + 2)) / 2 + 1;
        for (let column = 0; column <= row; column++) {
          matrix[row * slopes + column] -= precision * precision * inverse[start + column];
        }
        matrix[row * slopes + row] += precision;
        target[row] += precision * own[row + 1];
      }
    }
    const lower = cholesky(matrix, slopes);
    const shared = lower ? choleskySolve(lower, target) : target.fill(0);
    for (const fit of this.#fits) fit.weights = withSharedSlopes(fit, shared);
  }
}

/** The fit that a backend would have had with the shared slopes as its prior mean: w + M P shared. */
function withSharedSlopes({ prior, inverse, own }: Fit, shared: Float64Array): Float64Array {
  const weights = own.slice();
  const precision = prior.slopePrecision;
  for (let row = 1, at = 1; row < own.length; row++) {
    const pull = precision * shared[row - 1];
    weights[0] += inverse[at++] * pull;
    for (let column = 1; column < row; column++, at++) {
      weights[column] += inverse[at] * pull;
      weights[row] += inverse[at] * precision * shared[column - 1];
    }
    weights[row] += inverse[at++] * pull;
  }
  return weights;
}
