// Ridge regression for many targets over wide, sparse rows, by coordinate ascent on the dual.
// A pass costs time in proportion to the non-zero values, and no matrix of rows by rows is ever formed.
import type { SparseRow } from './principal-components';
import { type Random, shuffled } from './random';

/** Targets are fitted four at a time, in registers, so their number must be a multiple of this. */
export const TARGET_BLOCK = 4;

/** Writes into `sums` the product of a row with a row-major table as wide as `sums`. */
export function multiplySparse(
  { indices, values }: SparseRow,
  table: Float32Array | Int16Array,
  sums: Float64Array,
): void {
  const width = sums.length;
  for (let column = 0; column < width; column += 4) {
    // prettier-ignore
    let first = 0, second = 0, third = 0, fourth = 0;
    for (let at = 0; at < indices.length; at++) {
      const cell = indices[at] * width + column;
      const value = values[at];
      first += value * table[cell];
      second += value * table[cell + 1];
      third += value * table[cell + 2];
      fourth += value * table[cell + 3];
    }
    sums[column] = first;
    sums[column + 1] = second;
    sums[column + 2] = third;
    sums[column + 3] = fourth;
  }
}

function addOuterProduct({ indices, values }: SparseRow, steps: Float64Array, table: Float32Array): void {
  const width = steps.length;
  for (let column = 0; column < width; column += 4) {
    const first = steps[column];
    const second = steps[column + 1];
    const third = steps[column + 2];
    const fourth = steps[column + 3];
    for (let at = 0; at < indices.length; at++) {
      const cell = indices[at] * width + column;
      const value = values[at];
      table[cell] += value * first;
      table[cell + 1] += value * second;
      table[cell + 2] += value * third;
      table[cell + 3] += value * fourth;
    }
  }
}

/** Sixteen bits a weight, in units of its column's scale, halve the memory that a decision reads. */
export function quantized(table: Float32Array, width: number): { weights: Int16Array; scales: Float32Array } {
  const scales = new Float32Array(width);
  table.forEach((weight, cell) => (scales[cell % width] = Math.max(scales[cell % width], Math.abs(weight) / 32_000)));
  const weights = new Int16Array(table.length);
  table.forEach((weight, cell) => (weights[cell] = Math.round(weight / (scales[cell % width] || 1))));
  return { weights, scales };
}

export interface RidgeProblem {
  rows: SparseRow[];
  /** One more than the largest index. */
  featureCount: number;
  /** For each row, one value for each penalty. NaN leaves the row out of that target. */
  targets: Float64Array[];
  penalties: Float64Array;
}

/** The weights, a row for each feature, fitted to the rows numbered in `included`. */
export function fitDualRidge(problem: RidgeProblem, included: number[], passes: number, random: Random): Float32Array {
  const { rows, featureCount, targets, penalties } = problem;
  const width = penalties.length;
  const weights = new Float32Array(featureCount * width);
  const duals = new Float64Array(rows.length * width);
  const squares = rows.map(({ values }) => values.reduce((sum, value) => sum + value * value, 0));
  const steps = new Float64Array(width);
  for (let pass = 0; pass < passes; pass++) {
    for (const row of shuffled(included, random)) {
      multiplySparse(rows[row], weights, steps);
      for (let column = 0; column < width; column++) {
        const gap = targets[row][column] - steps[column] - penalties[column] * duals[row * width + column];
        steps[column] = Number.isNaN(gap) ? 0 : gap / (squares[row] + penalties[column]);
        duals[row * width + column] += steps[column];
      }
      addOuterProduct(rows[row], steps, weights);
    }
  }
  return weights;
}
