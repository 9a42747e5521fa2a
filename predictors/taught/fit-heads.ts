// The second stage: one backend's heads, from held-out signals. With few rows they stay near what is usual.
import { mean } from '../numerics/vectors';
import { gradeBeliefs, differenceBeliefs, lengthBeliefs } from './beliefs';
import { type HeadShape, differenceInputs, lengthInputs, predictDifference, predictTokens } from './heads';
import { differencesOf, meanOfKnown, priorDifferencesOf } from './paired-differences';
import { type Belief, linearPosterior, type Posterior } from './linear-posterior';
import { type Column, type Head, POOLED_DIFFERENCE, type Reading, type Sample, SHARED_SIGNALS } from './taught-model';

/** The variance of a paired difference between right-or-wrong grades that differ one time in four. */
const USUAL_NOISE = 0.25;
const NO_EFFECT: Belief = [0, 1e-6];
const DEFAULT_TOKENS = 256;

export interface FittedHead {
  head: Head;
  /** The number of its grades. */
  count: number;
  /** Its average paired difference over the whole sample, and the standard error of that. */
  difference: number;
  error: number;
  noise: number;
  /** For each row: the predictions, and the measured paired difference less the predicted one (NaN without a grade). */
  differences: Float64Array;
  tokens: Float64Array;
  residuals: Float64Array;
}

export function fitHead(column: Column, sample: Sample, heldOut: Float32Array[], owners: string[]): FittedHead {
  const [measured, priorDifferences] = [differencesOf(column, sample), priorDifferencesOf(column, sample)];
  const readings = heldOut.map((signals, row): Reading => ({
    signals,
    inputTokens: sample.inputTokens[row],
    priorDifference: priorDifferences[row],
    priorTokens: column.priorTokens[row],
  }));
  const shape = shapeOf(column, sample, priorDifferences, owners);
  const graded = [...measured.keys()].filter((row) => !Number.isNaN(measured[row]));
  const isReference = column === sample.reference;
  const inputs = readings.map((reading) => differenceInputs(shape, reading));
  const trained = shape.usualPrior?.difference;
  const beliefs = isReference ? gradeBeliefs(trained) : differenceBeliefs(inputs, meanOfKnown(measured), trained);
  const difference = fitDifference(
    graded.map((row) => inputs[row]),
    graded.map((row) => measured[row]),
    beliefs,
  );
  const length = linearPosterior(
    graded.map((row) => lengthInputs(shape, readings[row])),
    graded.map((row) => column.outputTokens[row] / shape.meanTokens),
    lengthBeliefs(isReference),
    1,
  );
  const head = { ...shape, differenceWeights: difference.weights, lengthWeights: length.weights };
  const differences = Float64Array.from(readings, (reading) => predictDifference(head, reading));
  const usualInputs = difference.weights.map((_, at) => (at === 0 ? 1 : mean(inputs.map((input) => input[at])) || 0));
  return {
    head,
    count: graded.length,
    difference: differences.length > 0 ? mean(differences) : difference.weights[0],
    error: difference.errorAt(usualInputs),
    noise: difference.noise,
    differences,
    tokens: Float64Array.from(readings, (reading) => predictTokens(head, reading)),
    residuals: measured.map((value, row) => value - differences[row]),
  };
}

/** A signal cannot mean the opposite of what it was fitted to. One that seems to is left out. */
function fitDifference(inputs: number[][], differences: number[], beliefs: Belief[]): Posterior {
  const first = linearPosterior(inputs, differences, beliefs, USUAL_NOISE);
  const isReversed = (at: number): boolean => at > 0 && beliefs[at][0] > 0 && first.weights[at] < 0;
  if (!beliefs.some((_, at) => isReversed(at))) return first;
  return linearPosterior(
    inputs,
    differences,
    beliefs.map((belief, at) => (isReversed(at) ? NO_EFFECT : belief)),
    USUAL_NOISE,
  );
}

function shapeOf(column: Column, sample: Sample, priorDifferences: Float64Array, owners: string[]): HeadShape {
  const { key, outputTokens, priorTokens } = column;
  const usualPrior = { difference: meanOfKnown(priorDifferences), tokens: Math.max(0.1, meanOfKnown(priorTokens)) };
  const lengths = [outputTokens, priorTokens, sample.reference.outputTokens].map(meanOfKnown);
  return {
    key,
    signal: owners.includes(key) ? SHARED_SIGNALS + owners.indexOf(key) : POOLED_DIFFERENCE,
    meanTokens: Math.max(0.1, lengths.find(Number.isFinite) ?? DEFAULT_TOKENS),
    meanLogInput: mean(sample.inputTokens.map(Math.log1p)) || 0,
    ...(Number.isNaN(usualPrior.difference) ? {} : { usualPrior }),
  };
}
