import { type Random, shuffled } from './random';
import { clamp } from './vectors';

/** Gives the summed loss of a batch, and adds that sum's gradient to `gradient`. */
export type BatchLoss<Row> = (batch: readonly Row[], gradient: Float64Array) => number;

/** Each method's values are ours, not its paper's. docs/reference/methods.md says how settings were chosen. */
export interface Schedule {
  random: Random;
  /** The weight of half the squared parameters against the summed loss of all rows, so it fades as data grows. */
  penalty: number;
  epochs?: number;
  batchSize?: number;
  learningRate?: number;
}

/** Small data sets take more epochs of smaller batches, since convergence is a matter of steps. Both are judgements. */
const MIN_STEPS = 300;
const MIN_BATCH = 8;
/** Adam's usual 0.9. Its usual 0.999 for the scale would remember more steps than a run of 300 has. */
const MOMENTUM = 0.9;
const SCALE_MOMENTUM = 0.99;

/** Adam over shuffled batches, with a learning rate that falls to zero. Changes `parameters` in place. */
export function minimize<Row>(
  parameters: Float64Array,
  rows: readonly Row[],
  loss: BatchLoss<Row>,
  { random, penalty, epochs = 5, batchSize: largestBatch = 64, learningRate = 0.02 }: Schedule,
): void {
  if (rows.length === 0) return;
  const batchSize = clamp(Math.round(rows.length / 20), MIN_BATCH, largestBatch);
  const steps = Math.max(MIN_STEPS, Math.ceil((epochs * rows.length) / batchSize));
  const [gradient, average, squares] = [0, 1, 2].map(() => new Float64Array(parameters.length));
  const decay = penalty / rows.length;
  let waiting: Row[] = [];
  for (let step = 1; step <= steps; step++) {
    if (waiting.length < batchSize) waiting = shuffled(rows, random);
    const batch = waiting.splice(-batchSize);
    loss(batch, gradient.fill(0));
    const unbias = Math.sqrt(1 - SCALE_MOMENTUM ** step) / (1 - MOMENTUM ** step);
    const rate = learningRate * (1 - (step - 1) / steps) * unbias;
    for (let index = 0; index < parameters.length; index++) {
      const slope = gradient[index] / batch.length + decay * parameters[index];
      average[index] = MOMENTUM * average[index] + (1 - MOMENTUM) * slope;
      squares[index] = SCALE_MOMENTUM * squares[index] + (1 - SCALE_MOMENTUM) * slope * slope;
      parameters[index] -= (rate * average[index]) / (Math.sqrt(squares[index]) + 1e-8);
    }
  }
}

/** A batch's loss from each row's. */
export function summed<Row>(loss: (row: Row, gradient: Float64Array) => number): BatchLoss<Row> {
  return (batch, gradient) => batch.reduce((sum, row) => sum + loss(row, gradient), 0);
}
