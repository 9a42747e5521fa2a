// MixLLM's predictor. Departures from the paper: tags come from an LLM, the data's first tag or k-means, in place of
// InsTag. Each tree sees at most MAX_ROWS_PER_TREE rows. Forests are not regrown online: feedback trains a linear
// correction on top. Its thumbs network has a last layer for each backend, so that backends can come and go, and eq. 15
// adds at most 0.3 to a score. In router-sidecar/, see quality/feedback/thumbs/ for eq. 15–22, quality/feedback/ridge.ts for eq. 14,
// select/bonus.ts for eq. 9 and select/waits.ts for eq. 10.
import { growForest, MAX_ROWS_PER_TREE } from '../numerics/grow-forest';
import { restoreTagProjection } from '../papers/embedding';
import { codec } from './predict';
import { type Arrays, prefixed } from '../papers/stored-parts';
import type { TrainingOptions } from '../training/trainer';
import { type Data, forEachModel, measurements } from '../papers/fitting/method';
import { paperTrainer } from '../papers/fitting/paper-trainer';
import { countSetting } from '../training/settings';
import { fitTagProjection } from './fit-tag-projection';
import { domainsOf } from './fit-tags';

function fitForests(first: number, data: Data, options: TrainingOptions): Arrays {
  const trees = countSetting(options, 'trees', 1, 1000) ?? 64;
  return forEachModel(first, data, (model) => {
    const { inputs, targets } = measurements(data, 'quality', model);
    const minLeaf = Math.ceil(Math.sqrt(Math.min(inputs.length, MAX_ROWS_PER_TREE)) / 1.5);
    return prefixed(`forest.${model}`, growForest(inputs, targets, { random: options.random, trees, minLeaf }));
  });
}

export const trainer = paperTrainer(codec, {
  settings: {
    tags: 'data, llm, clusters or none; by default the LLM of --llm, or else the data, or else clusters',
    trees: "the trees in each model's forest (64)",
  },
  lengthKinds: ['perceptron', 'forest', 'neighbors'],

  async prepare({ rows }, options): Promise<Arrays> {
    const domains = await domainsOf(rows, options);
    if (domains.length < 2) return {};
    const inputs = domains.map((members) => members.map((row) => row.embedding));
    const arrays = { 'embedding.tagProjection': fitTagProjection(inputs, options.random) };
    const enhance = restoreTagProjection({ settings: {}, arrays });
    for (const row of rows) enhance(row.embedding);
    return arrays;
  },

  fit: (data, options) => fitForests(0, data, options),
  extend: (_, known, data, options) => fitForests(known, data, options),
});
