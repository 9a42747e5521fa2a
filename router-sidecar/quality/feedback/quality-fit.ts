// The Bayesian fit behind the quality model. Precisions are in grades.
import { cholesky, choleskySolve } from '../../../predictors/numerics/cholesky';
import { GRADE_VARIANCE } from '../../values/forecasts';
import { fitRidge, meanTarget, packedInverse, type Prior } from './ridge';

// `TRUST` and the three weights after it were tuned on streams from the MMLU-Pro training split.
/** By where a backend's prior comes from: how far off its average may be, and the usual precision of its own slopes. */
const TRUST = {
  trained: { spread: 0.015, slopePrecision: 300 },
  stated: { spread: 0.1, slopePrecision: 100 },
  guessed: { spread: 0.1, slopePrecision: 100 },
};
/** The precision of the slopes that all backends share, as a share of the highest usual one. */
const SHARED_PRECISION = 0.5;
/** How many standard errors from its prior a backend's average must be for the prior to give way. */
const CONTRADICTION = 3.5;
/** The usual precision counts as this many determined slopes. */
const USUAL_PRECISION_WEIGHT = 3;
/** These three only bound the iteration. */
const MIN_SLOPE_PRECISION = 0.1;
const MAX_ROUNDS = 30;
const SETTLED = 0.02;

export interface Belief {
  source: keyof typeof TRUST;
  /** The prior's mean for the average target. */
  offset: number;
}

export interface Fit {
  prior: Prior;
  /** Of A plus the prior's precisions, packed. */
  inverse: Float64Array;
  weights: Float64Array;
  usualPrecision: number;
}

/**
 * One backend on its own. It depends on the evidence alone, so routers that share that agree, and a restart changes
 * nothing. Undefined when the evidence is not a sum of observations.
 */
export function fitQuality(evidence: Float64Array, size: number, { source, offset }: Belief): Fit | undefined {
  const { spread, slopePrecision: usualPrecision } = TRUST[source];
  // A prior that the grades plainly contradict is widened until it covers them.
  const excess = (meanTarget(evidence) - offset) ** 2 - (CONTRADICTION ** 2 * GRADE_VARIANCE) / evidence[0];
  const interceptPrecision = GRADE_VARIANCE / Math.max(spread ** 2, excess);
  let slopePrecision = usualPrecision;
  if (evidence.every((sum) => sum === 0))
    return priorAlone({ intercept: offset, interceptPrecision, slopePrecision }, size);
  for (let round = 1; ; round++) {
    const prior = { intercept: offset, interceptPrecision, slopePrecision };
    const posterior = fitRidge(evidence, size, prior);
    if (!posterior) return undefined;
    const { lower, weights } = posterior;
    const inverse = packedInverse(lower, size);
    const suggestedPrecision = suggestPrecision(inverse, weights, slopePrecision, usualPrecision);
    const settled = Math.abs(Math.log(suggestedPrecision / slopePrecision)) < SETTLED;
    if (settled || round === MAX_ROUNDS) return { prior, inverse, weights, usualPrecision };
    slopePrecision = suggestedPrecision;
  }
}

/** The fit with no evidence, in closed form. A starting router needs one for every backend. */
function priorAlone(prior: Prior, size: number): Fit {
  const inverse = new Float64Array((size * (size + 1)) / 2);
  const weights = new Float64Array(size);
  inverse[0] = 1 / prior.interceptPrecision;
  for (let row = 1; row < size; row++) inverse[(row * (row + 3)) / 2] = 1 / prior.slopePrecision;
  weights[0] = prior.intercept;
  return { prior, inverse, weights, usualPrecision: prior.slopePrecision };
}

/**
 * MacKay's evidence update: the number of slopes that the grades determine, over their squared size. It lets a backend
 * that is plainly better at some prompts be learned quickly, while noise is still ignored.
 */
function suggestPrecision(inverse: Float64Array, weights: Float64Array, precision: number, usual: number): number {
  let [determined, squares] = [USUAL_PRECISION_WEIGHT, USUAL_PRECISION_WEIGHT / usual];
  for (let row = 1; row < weights.length; row++) {
    determined += 1 - precision * inverse[(row * (row + 3)) / 2];
    squares += weights[row] ** 2 / GRADE_VARIANCE;
  }
  return Math.max(MIN_SLOPE_PRECISION, determined / squares);
}

/**
 * Each backend's weights once the slopes have a common part. With its own weights integrated out, a backend's evidence
 * about that part has precision P − P M P and target P w, where P is its prior precision, M its inverse and w its fit.
 */
export function withSharedSlopes(fits: Fit[], size: number): Float64Array[] {
  const slopes = size - 1;
  const matrix = new Float64Array(slopes * slopes);
  const target = new Float64Array(slopes);
  const sharedPrecision = SHARED_PRECISION * Math.max(...fits.map(({ usualPrecision }) => usualPrecision));
  for (let row = 0; row < slopes; row++) matrix[row * slopes + row] = sharedPrecision;
  for (const { prior, inverse, weights } of fits) {
    const precision = prior.slopePrecision;
    for (let row = 0; row < slopes; row++) {
      const start = ((row + 1) * (row + 2)) / 2 + 1;
      for (let column = 0; column <= row; column++)
        matrix[row * slopes + column] -= precision * precision * inverse[start + column];
      matrix[row * slopes + row] += precision;
      target[row] += precision * weights[row + 1];
    }
  }
  const lower = cholesky(matrix, slopes);
  const shared = lower ? choleskySolve(lower, target) : target.fill(0);
  return fits.map((fit) => pulledToward(shared, fit));
}

/** The weights that a backend would have had with the shared slopes as its prior mean: w + M P shared. */
function pulledToward(shared: Float64Array, { prior, inverse, weights: own }: Fit): Float64Array {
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
