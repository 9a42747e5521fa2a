import type { RoutesSpec } from '../../../crds/schema/predictor';
import { denseFeatures } from '../../encode/dense';
import { encodeInOrder } from '../../encode/encode-in-order';
import type { Encoder } from '../../encode/encoder';
import { dot } from '../../numerics/vectors';
import type { FindRoute } from './route-table';

export async function localRouteFinder(
  { rules, minSimilarity = 0.2 }: RoutesSpec,
  encoder: Encoder,
): Promise<FindRoute> {
  const samples = rules.flatMap(({ name, description, examples = [] }) =>
    [description, ...examples].map((prompt) => ({ name, prompt })),
  );
  const known: [string, Float32Array][] = [];
  for await (const [{ name }, features] of encodeInOrder(encoder, samples)) known.push([name, denseFeatures(features)]);
  return async (turns) => {
    const vector = denseFeatures(await encoder.encode(turns.findLast(({ role }) => role === 'user')?.text ?? ''));
    let best: [string | undefined, number] = [undefined, minSimilarity];
    for (const [name, sample] of known) if (dot(vector, sample) >= best[1]) best = [name, dot(vector, sample)];
    return best[0];
  };
}
