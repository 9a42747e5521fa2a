// Simulated: floors over a trained model, with mmlu-pro's prompts shuffled and then subject by subject.
// usage: waves.js --data DIR [--tune] [--seeds N] [--model FILE] [relative] [relative-feedback] [auditions] [absolute] [absolute-feedback]
import { predictedInAdvance } from '../../cli/simulate/prepare-model';
import { loadRoutingModel } from '../../predictors/model-file/load-model';
import { mean } from '../../predictors/numerics/vectors';
import { fixed } from '../../router-sidecar/telemetry/report/format';
import { blendCost, FLOOR, openStream, trainOn } from './mmlu-stream';
import { SimulatedPool } from './simulated-pool';

async function main(): Promise<void> {
  const stream = await openStream(10);
  const { prices, prompts, seeds, parts } = stream;
  const trained = await loadRoutingModel(await trainOn(stream), {});
  const pool = new SimulatedPool(
    prices,
    prompts,
    await predictedInAdvance(
      trained,
      prompts.map(({ prompt }) => prompt),
    ),
  );
  const absolute = { objective: { qualityFloor: { target: FLOOR } } };
  const runs: Record<string, [policy: object, feedbackShare: number]> = {
    relative: [pool.relativeFloor, 0],
    'relative-feedback': [pool.relativeFloor, 1],
    auditions: [pool.selfTeaching(), 0],
    absolute: [absolute, 0],
    'absolute-feedback': [absolute, 1],
  };
  for (const [name, [policy, feedbackShare]] of Object.entries(runs)) {
    if (parts.length > 0 && !parts.includes(name)) continue;
    for (const inOrder of [false, true]) {
      const scores: ReturnType<SimulatedPool['score']>[] = [];
      for (const seed of seeds)
        scores.push(pool.score((await pool.run(policy, seed, { inOrder, feedbackShare })).requests));
      const [quality, cost, serving] = (['quality', 'cost', 'serving'] as const).map((key) =>
        mean(scores.map((score) => score[key])),
      );
      const blend = blendCost(prices, prompts, quality * pool.best.quality) / pool.best.cost;
      console.log(
        `${name}, ${inOrder ? 'in order' : 'shuffled'}: quality ${fixed(quality * pool.best.quality)}, or ${fixed(quality)} of the best backend's,`,
        `at ${fixed(cost)} of its cost (serving ${fixed(serving)}); the blend costs ${fixed(blend)}`,
      );
    }
  }
}

void main();
