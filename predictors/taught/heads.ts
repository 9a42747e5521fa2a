// The second stage's arithmetic, which fitting and serving must do alike.
import { clamp } from '../numerics/vectors';
import { type Head, LEVEL, OTHERS_LENGTH, POOLED_DIFFERENCE, type Reading, REFERENCE_LENGTH } from './taught-model';

/** A prompt far longer or shorter than those of the sample is treated as merely unusual. */
const LOG_INPUT_LIMIT = 2;
/** As shares of a backend's mean length. */
const LENGTH_RANGE = [0.1, 10];

export const DIFFERENCE_INPUTS = 7;
export const LENGTH_INPUTS = 5;

export type HeadShape = Omit<Head, 'differenceWeights' | 'lengthWeights'>;

export function differenceInputs(head: HeadShape, { signals, inputTokens, priorDifference }: Reading): number[] {
  const { usualPrior, signal } = head;
  const prior = usualPrior
    ? (Number.isNaN(priorDifference) ? usualPrior.difference : priorDifference) - usualPrior.difference
    : 0;
  const pooled = signals[POOLED_DIFFERENCE];
  return [
    1,
    pooled,
    signals[signal] - pooled,
    signals[LEVEL],
    sizeOf(head, inputTokens),
    signals[REFERENCE_LENGTH],
    prior,
  ];
}

export function lengthInputs(head: HeadShape, { signals, inputTokens, priorTokens }: Reading): number[] {
  const prior = head.usualPrior ? priorTokens / head.usualPrior.tokens - 1 || 0 : 0;
  return [1, signals[REFERENCE_LENGTH], signals[OTHERS_LENGTH], sizeOf(head, inputTokens), prior];
}

export function predictDifference(head: Head, reading: Reading): number {
  return weighted(head.differenceWeights, differenceInputs(head, reading));
}

export function predictTokens(head: Head, reading: Reading): number {
  const share = weighted(head.lengthWeights, lengthInputs(head, reading));
  return head.meanTokens * clamp(share, LENGTH_RANGE[0], LENGTH_RANGE[1]);
}

function weighted(weights: number[], inputs: number[]): number {
  let sum = 0;
  for (let at = 0; at < inputs.length; at++) sum += weights[at] * inputs[at];
  return sum;
}

function sizeOf({ meanLogInput }: HeadShape, inputTokens: number): number {
  return clamp(Math.log1p(inputTokens) - meanLogInput, -LOG_INPUT_LIMIT, LOG_INPUT_LIMIT);
}
