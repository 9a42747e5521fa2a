// The first stage's view of a prompt: TF-IDF n-grams, then the shape and the sentence embedding, centred and scaled.
import { type Features, LEXICAL_SIZE, SHAPE_SIZE } from '../../../router-sidecar/encode/encoder';
import type { SparseRow } from '../../../router-sidecar/numerics/principal-components';
import { addScaled, normalize } from '../../../router-sidecar/numerics/vectors';
import { columnMoments } from './column-moments';

/** The weight of each shape count and of the whole embedding, beside n-grams of unit length. */
const SHAPE_WEIGHT = 0.07;
const SENTENCE_WEIGHT = 0.7;
/** A count that hardly varied in training must not dominate a prompt in which it does. */
export const LEAST_SHAPE_SPREAD = 0.03;

export interface Design {
  rows: SparseRow[];
  /** By n-gram; zero for one that no row has. */
  rarities: Float32Array;
  denseMeans: Float64Array;
  denseScales: Float64Array;
}

export function designOf(features: Features[]): Design {
  const rarities = raritiesOf(features);
  const shape = columnMoments(features.map((row) => row.shape));
  const sentence = columnMoments(features.map((row) => row.sentence ?? new Float32Array(0)));
  const denseMeans = Float64Array.of(...shape.means, ...sentence.means);
  const denseScales = denseMeans.map((_, at) =>
    at < SHAPE_SIZE ? SHAPE_WEIGHT / Math.max(LEAST_SHAPE_SPREAD, shape.spreads[at]) : SENTENCE_WEIGHT,
  );
  const denseIndices = Uint32Array.from(denseMeans, (_, at) => LEXICAL_SIZE + at);

  const rows = features.map(({ lexical, shape, sentence = [] }) => {
    const count = lexical.indices.length;
    const indices = new Uint32Array(count + denseMeans.length);
    const values = new Float32Array(indices.length);
    indices.set(lexical.indices);
    indices.set(denseIndices, count);
    values.set(normalize(lexical.values.map((value, at) => value * rarities[indices[at]])));
    values.set(shape, count);
    values.set(sentence, count + SHAPE_SIZE);
    addScaled(values, denseMeans, -1, count);
    denseScales.forEach((scale, at) => (values[count + at] *= scale));
    return { indices, values };
  });
  return { rows, rarities, denseMeans, denseScales };
}

function raritiesOf(features: Features[]): Float32Array {
  const counts = new Float32Array(LEXICAL_SIZE);
  for (const { lexical } of features) for (const index of lexical.indices) counts[index]++;
  return counts.map((count) => (count > 0 ? 1 + Math.log((1 + features.length) / (1 + count)) : 0));
}
