// The first stage. It is fitted once for each fold, so that the heads learn from signals of rows that it had not seen.
import { fitDualRidge, multiplySparse, quantized, TARGET_BLOCK } from '../numerics/dual-ridge';
import { mixBits, seededRandom } from '../numerics/random';
import { addScaled } from '../numerics/vectors';
import { designOf, designRow } from './design';
import { differencesOf, meanOfKnown, priorDifferencesOf } from './paired-differences';
import { BUCKETS, readSketch, sketchHash } from './sketch';
import { type Column, MOST_SIGNALS, type Sample, SHARED_SIGNALS, type Signals } from './taught-model';

const FOLDS = 5;
const PASSES = 4;
/** From samples of 500 to 1,000 training rows of public sets, where a third or three times these did nearly as well. */
const GRADE_PENALTY = 20;
const LENGTH_PENALTY = 4;
/** Grades are mostly noise, so the folds' average swings less than the held-out signals that the heads were fitted to. */
const STRETCH = Math.sqrt(FOLDS / (FOLDS - 1));

export interface FittedSignals {
  /** The average of the folds' weights. */
  signals: Signals;
  /** For each row, from the fold that left it out. */
  heldOut: Float32Array[];
}

/** `focus` lists the backends that matter, most first, without the reference. */
export function fitSignals(sample: Sample, focus: Column[]): FittedSignals {
  const design = designOf(sample.sketches);
  const rows = sample.sketches.map((sketch) => designRow(readSketch(sketch), design));
  const owners = focus.length > 1 ? focus.slice(0, MOST_SIGNALS - SHARED_SIGNALS) : [];
  const width = SHARED_SIGNALS + TARGET_BLOCK * Math.ceil(owners.length / TARGET_BLOCK);
  const columns = targetColumns(sample, focus, owners);
  const penalties = new Float64Array(width).fill(GRADE_PENALTY).fill(LENGTH_PENALTY, 2, SHARED_SIGNALS);
  const problem = { rows, featureCount: BUCKETS + design.denseMeans.length, penalties };

  // Repeats of a prompt share a fold, or the heads would learn to trust signals that had seen the answer.
  const foldOf = sample.sketches.map((sketch) => mixBits(sketchHash(sketch)) % FOLDS);
  const average = new Float32Array(problem.featureCount * width);
  const heldOut = new Array<Float32Array>(rows.length);
  const [random, sums] = [seededRandom(rows.length), new Float64Array(width)];
  for (let fold = 0; fold < FOLDS; fold++) {
    const included = [...rows.keys()].filter((row) => foldOf[row] !== fold);
    // Centred on all rows, a fold's targets would lean away from those that it leaves out, and the signals look weak.
    const centres = columns.map((column) => meanOfKnown(included.map((row) => column[row])));
    const targets = rows.map((_, row) => penalties.map((_, at) => columns[at]?.[row] - centres[at]));
    const weights = fitDualRidge({ ...problem, targets }, included, PASSES, random);
    rows.forEach((row, at) => {
      if (foldOf[at] !== fold) return;
      multiplySparse(row, weights, sums);
      heldOut[at] = Float32Array.from(sums);
    });
    addScaled(average, weights, 1 / FOLDS);
  }
  for (let cell = 0; cell < average.length; cell++)
    if (penalties[cell % width] === GRADE_PENALTY) average[cell] *= STRETCH;
  return { signals: { ...design, owners: owners.map(({ key }) => key), ...quantized(average, width) }, heldOut };
}

/** In the order of the signals. Each is what a trained model, if there is one, leaves unexplained. */
function targetColumns(sample: Sample, focus: Column[], owners: Column[]): Float64Array[] {
  const { reference } = sample;
  const gradeOf = ({ quality, priorQuality }: Column): Float64Array => unexplained(quality, priorQuality);
  const differenceOf = (column: Column): Float64Array =>
    unexplained(differencesOf(column, sample), priorDifferencesOf(column, sample));
  const lengthOf = ({ outputTokens, priorTokens }: Column): Float64Array => {
    const usual = meanOfKnown(outputTokens) || 1;
    // Twice the root of a ratio moves as the ratio does near 1, and tames the longest answers.
    const root = (tokens: number): number => 2 * Math.sqrt(tokens / usual);
    return unexplained(outputTokens.map(root), priorTokens.map(root));
  };
  const pooled = (columns: Float64Array[]): Float64Array =>
    reference.quality.map((_, row) => meanOfKnown(columns.map((column) => column[row])));
  return [
    pooled([reference, ...focus].map(gradeOf)),
    pooled(focus.map(differenceOf)),
    lengthOf(reference),
    pooled(focus.map(lengthOf)),
    ...owners.map(differenceOf),
  ];
}

function unexplained(values: Float64Array, priors: Float64Array): Float64Array {
  const usualPrior = meanOfKnown(priors) || 0;
  const rest = values.map((value, row) => value - (Number.isNaN(priors[row]) ? usualPrior : priors[row]));
  const centre = meanOfKnown(rest);
  return rest.map((value) => value - centre);
}
