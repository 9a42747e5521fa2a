import type { SharedRecord } from '../../state/shared-record';
import { GRADE_VARIANCE } from '../../values/forecasts';
import { type Belief, type Fit, fitQuality, withSharedSlopes } from './quality-fit';
import { RefitSchedule } from './refit-schedule';
import { centered, evidenceSize, linear, meanTarget, observation, quadraticForm } from './ridge';

// The values below are set by judgement. test/benchmarks/quality-floor.ts measures their joint effect.
/** Evidence beyond this many grades of a backend is forgotten, oldest first. */
export const QUALITY_MEMORY = 2000;
export const DRIFT_MEMORY = 40;
/** How many standard errors of recent surprise show that a backend has changed. */
const DRIFT_THRESHOLD = 4.5;
const WEIGHT_AFTER_DRIFT = 2;
const AGEING_INTERVAL = 1000;
const AGEING_FACTOR = 0.8;
/** Over this many grades, a backend with fewer than `neglected` keeps `factor` of its evidence, but `least` grades or more. */
const SECOND_CHANCE = { interval: 100, neglected: 5, factor: 0.6, least: 30 };
/** Moving the center means refitting every backend, so it moves in steps, on a grid that all routers share. */
const CENTER_STEP = 0.02;

export interface QualityEvidence extends Belief {
  /** Grades less the predictor's quality, regressed on the context. */
  grades: SharedRecord;
  /** The weight and the sum of recent grades less their forecasts. */
  drift: SharedRecord;
}

/**
 * Corrections to predicted quality, one linear model for each backend. Their slopes have a common part, since a prompt
 * that is hard for one model tends to be hard for all. That part is derived from the backends' records, and not stored.
 */
export class QualityModel {
  readonly #fits: Fit[] = [];
  readonly #schedules: RefitSchedule[];
  readonly #scratch: Float64Array;
  readonly #offsets: Float64Array;
  /** Slopes are measured from the mean prompt, or one backend's poor average would pass to the others as a slope. */
  #center: Float64Array;
  #weights: Float64Array[] = [];
  #gradesSinceAgeing = 0;
  #recentlyGraded: number[] = [];

  constructor(
    private readonly evidence: QualityEvidence[],
    private readonly size: number,
  ) {
    this.#schedules = evidence.map(({ grades }) => new RefitSchedule(grades));
    this.#center = new Float64Array(size);
    this.#offsets = new Float64Array(size);
    this.#scratch = new Float64Array(evidenceSize(size));
  }

  get hasEvidence(): boolean {
    return this.evidence.some(({ grades }) => grades.weight > 0);
  }

  /** True if the predictions changed. */
  refresh(now: number): boolean {
    const due = this.#schedules.filter((schedule) => schedule.take(now));
    if (due.length === 0) return false;
    const moved = this.#recenter();
    this.evidence.forEach((evidence, backend) => {
      if (!moved && !due.includes(this.#schedules[backend])) return;
      const fit = (): Fit | undefined =>
        fitQuality(centered(evidence.grades.values, this.#center), this.size, evidence);
      const fitted = fit();
      if (!fitted) evidence.grades.reject();
      this.#fits[backend] = fitted ?? fit()!;
    });
    this.#weights = withSharedSlopes(this.#fits, this.size);
    for (const weights of this.#weights) weights[0] -= linear(weights, this.#center);
    return true;
  }

  correction(backend: number, inputs: Float64Array): number {
    return linear(this.#weights[backend], inputs);
  }

  uncertainty(backend: number, inputs: Float64Array): number {
    const [offsets, center] = [this.#offsets, this.#center];
    for (let at = 0; at < offsets.length; at++) offsets[at] = inputs[at] - center[at];
    return quadraticForm(this.#fits[backend].inverse, offsets);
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

  /** Moves a grade by `change`, without counting it again. This router may not have heard of the grade yet. */
  revise(backend: number, inputs: Float64Array, change: number): void {
    const { grades, drift } = this.evidence[backend];
    drift.add(Float64Array.of(0, change));
    grades.add(observation(inputs, change, this.#scratch).fill(0, 0, -this.size));
  }

  /**
   * Call it with each grade while the floor is out of reach. The backend that could reach it may have been written off
   * by bad luck, and exploring a dear one on a share of a cheap one's spend would take too long to show that.
   */
  doubtNeglected(graded: number): void {
    const { interval, neglected, factor, least } = SECOND_CHANCE;
    if (this.#recentlyGraded.push(graded) < interval) return;
    this.evidence.forEach(({ grades }, backend) => {
      const recent = this.#recentlyGraded.filter((other) => other === backend).length;
      if (recent < neglected && grades.weight > least) grades.shrinkTo(Math.max(least, factor * grades.weight));
    });
    this.#recentlyGraded = [];
  }

  /** A backend that gets no traffic must lose its evidence too, or it would never be tried again. */
  #ageOthers(): void {
    if (++this.#gradesSinceAgeing < AGEING_INTERVAL) return;
    this.#gradesSinceAgeing = 0;
    for (const { grades } of this.evidence) {
      if (grades.weight < 0.99 * QUALITY_MEMORY) grades.shrinkTo(Math.max(1, AGEING_FACTOR * grades.weight));
    }
  }

  /** Moves the center to the mean graded prompt, if that has drifted. True if it did. */
  #recenter(): boolean {
    const mean = new Float64Array(this.size);
    for (const { grades } of this.evidence)
      for (let row = 0; row < this.size; row++) mean[row] += grades.values[(row * (row + 1)) / 2];
    const weight = mean[0] || 1;
    const center = mean.map((sum, row) => (row === 0 ? 0 : CENTER_STEP * Math.round(sum / weight / CENTER_STEP)));
    if (center.every((value, row) => value === this.#center[row] || !Number.isFinite(value))) return false;
    this.#center = center.map((value) => (Number.isFinite(value) ? value : 0));
    return true;
  }
}
