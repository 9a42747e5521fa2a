// The losses of two-stage routing (eq. 5–8). The factorisation's items are the groups, and then the models.
import { logSumExp, sigmoid, softplus } from '../numerics/activations';
import type { BatchLoss } from '../numerics/adam';
import type { Factorization } from '../numerics/factorization';
import { addScaled, dot, multiply } from '../numerics/vectors';

/** Indexes of items. */
export interface Contrast {
  positives: number[];
  negatives: number[];
}

export interface ContrastedRow {
  embedding: Float32Array;
  models: Contrast;
  /**
   * Each group as the positive, weighed by its margin over the worst. With only the winner as the positive, eq. 6 would
   * learn which group wins most often, and a cheap one wins every tie, though a right answer is worth many such savings.
   */
  groups: (Contrast & { margin: number })[];
}

/**
 * Eq. 8's α and β, and the weight of eq. 7's norm. The paper gives no values, so the losses count alike and the norm
 * little.
 */
const MODEL_WEIGHT = 1;
const PROJECTION_WEIGHT = 1;
const PROJECTION_NORM_WEIGHT = 1e-3;

/** Eq. 5 and 6: each positive against all the negatives. Adds the gradient in the similarities to `slopes`. */
export function contrast(similarities: Float64Array, items: Contrast, weight: number, slopes: Float64Array): number {
  if (items.negatives.length === 0) return 0;
  const rivals = logSumExp(items.negatives.map((item) => similarities[item]));
  let loss = 0;
  let pressure = 0;
  for (const item of items.positives) {
    const slope = weight * sigmoid(rivals - similarities[item]);
    loss += weight * softplus(rivals - similarities[item]);
    slopes[item] -= slope;
    pressure += slope;
  }
  for (const item of items.negatives) slopes[item] += pressure * Math.exp(similarities[item] - rivals);
  return loss;
}

/**
 * Eq. 8. `projection` is eq. 7's matrix, transposed, and follows the factorisation among the parameters.
 * `performance` has one vector for each model.
 */
export function twoStageLoss(
  factors: Factorization,
  projection: Float64Array,
  performance: Float64Array[],
): BatchLoss<ContrastedRow> {
  const groups = factors.embeddings.length / factors.rank - performance.length;
  const projectionOffset = factors.offsetOf(groups + performance.length);

  const projectionLoss = (weight: number, gradient: Float64Array): number => {
    let loss = weight * PROJECTION_NORM_WEIGHT * dot(projection, projection);
    addScaled(gradient, projection, 2 * weight * PROJECTION_NORM_WEIGHT, projectionOffset);
    performance.forEach((target, model) => {
      const embedding = factors.embedding(groups + model);
      multiply(projection, embedding).forEach((value, at) => {
        const slope = (2 * weight * (value - target[at])) / performance.length;
        const row = projection.subarray(at * factors.rank, (at + 1) * factors.rank);
        loss += (slope * (value - target[at])) / 2;
        addScaled(gradient, embedding, slope, projectionOffset + at * factors.rank);
        addScaled(gradient, row, slope, factors.offsetOf(groups + model));
      });
    });
    return loss;
  };

  return (batch, gradient) => {
    let loss = projectionLoss(PROJECTION_WEIGHT * batch.length, gradient);
    for (const row of batch) {
      const similarities = factors.forward(row.embedding);
      const slopes = new Float64Array(similarities.length);
      loss += contrast(similarities, row.models, MODEL_WEIGHT, slopes);
      for (const group of row.groups) loss += contrast(similarities, group, group.margin, slopes);
      factors.backward(slopes, gradient);
    }
    return loss;
  };
}
