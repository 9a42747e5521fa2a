// Bayesian linear regression from additive evidence. A record is the lower triangle of A = Σ x xᵀ, row by row, then
// b = Σ y x. Since x starts with a 1, the record starts with its weight.
import { cholesky, choleskySolve } from '../../../predictors/numerics/cholesky';

const triangle = (size: number): number => (size * (size + 1)) / 2;

export const evidenceSize = (size: number): number => triangle(size) + size;

/** The mean of the targets in a record of any size, or 0 when it is empty. */
export function meanTarget(evidence: Float64Array): number {
  const size = (Math.sqrt(9 + 8 * evidence.length) - 3) / 2;
  return evidence[0] > 0 ? evidence[evidence.length - size] / evidence[0] : 0;
}

/** Writes one observation as a record (MixLLM eq. 14, as an outer product). */
export function observation(inputs: Float64Array, target: number, evidence: Float64Array): Float64Array {
  const size = inputs.length;
  let at = 0;
  for (let row = 0; row < size; row++) {
    const value = inputs[row];
    for (let column = 0; column <= row; column++) evidence[at++] = value * inputs[column];
  }
  for (let row = 0; row < size; row++) evidence[at++] = target * inputs[row];
  return evidence;
}

/** The record that the same observations would have made with `center`, whose first element is 0, taken from each. */
export function centered(evidence: Float64Array, center: Float64Array): Float64Array {
  const result = evidence.slice();
  const targets = triangle(center.length);
  for (let row = 1, at = 1; row < center.length; row++) {
    const sum = evidence[at] - evidence[0] * center[row];
    for (let column = 0; column <= row; column++)
      result[at++] -= center[row] * evidence[triangle(column)] + center[column] * sum;
    result[targets + row] -= center[row] * evidence[targets];
  }
  return result;
}

/** Independent beliefs about the weights. Precisions are in observations. Slopes have mean 0. */
export interface Prior {
  intercept: number;
  interceptPrecision: number;
  slopePrecision: number;
}

export interface Posterior {
  /** The Cholesky factor of A plus the prior's precisions. */
  lower: Float64Array;
  weights: Float64Array;
}

/** Undefined when the evidence is not a sum of observations. */
export function fitRidge(evidence: Float64Array, size: number, prior: Prior): Posterior | undefined {
  const matrix = new Float64Array(size * size);
  let at = 0;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) matrix[row * size + column] = evidence[at++];
    matrix[row * size + row] += row === 0 ? prior.interceptPrecision : prior.slopePrecision;
  }
  const lower = cholesky(matrix, size);
  if (!lower) return undefined;
  const target = evidence.slice(at);
  target[0] += prior.interceptPrecision * prior.intercept;
  return { lower, weights: choleskySolve(lower, target) };
}

/** The inverse of L Lᵀ as a packed lower triangle. */
export function packedInverse(lower: Float64Array, size: number): Float64Array {
  const inverse = new Float64Array(triangle(size));
  const row = new Float64Array(size * size);
  // Row by row of L⁻¹, whose outer products sum to the inverse.
  for (let i = 0; i < size; i++) {
    const start = i * size;
    row[start + i] = 1;
    for (let k = 0; k < i; k++) {
      const factor = lower[start + k];
      for (let j = 0; j <= k; j++) row[start + j] -= factor * row[k * size + j];
    }
    for (let j = 0; j <= i; j++) row[start + j] /= lower[start + i];
    for (let j = 0, at = 0; j <= i; j++) {
      const value = row[start + j];
      for (let k = 0; k <= j; k++) inverse[at++] += value * row[start + k];
    }
  }
  return inverse;
}

/** xᵀ M x for a packed symmetric M (MixLLM eq. 9). */
export function quadraticForm(packed: Float64Array, inputs: Float64Array): number {
  let sum = 0;
  for (let row = 0, at = 0; row < inputs.length; row++) {
    let offDiagonal = 0;
    for (let column = 0; column < row; column++) offDiagonal += packed[at++] * inputs[column];
    sum += inputs[row] * (2 * offDiagonal + packed[at++] * inputs[row]);
  }
  return sum;
}

export function linear(weights: Float64Array, inputs: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < inputs.length; at++) sum += weights[at] * inputs[at];
  return sum;
}
