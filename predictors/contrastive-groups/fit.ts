// Two-stage routing. Where it departs from the paper or fills a gap: similarity is the inner product, and models are
// grouped by k-means on quality and log cost. Performance is measured by cluster of prompts, so a new model may be
// measured on other prompts, and its embedding is found by least squares. The paper does not say which groups are
// positives; fit-loss.ts explains the choice.
import { costUsd, QUALITY_PER_REFERENCE_COST } from '../../crds/price';
import { minimize } from '../numerics/adam';
import { Factorization } from '../numerics/factorization';
import { kMeans, nearestCentre } from '../numerics/k-means';
import { solveNormalEquations } from '../numerics/linear-models';
import { mean } from '../numerics/vectors';
import { storedArray, type StoredPredictor } from '../model-file/predictor-codec';
import { codec, VERSION } from './predict';
import { EMBEDDING_SIZE } from '../papers/embedding';
import { factorShape } from '../matrix-factorization/predict';
import { storedRows } from '../papers/stored-parts';
import { profiler, promptClusters } from '../clusters/fit';
import { requireComparisons } from '../papers/fitting/comparisons';
import { type Contrast, type ContrastedRow, twoStageLoss } from './fit-loss';
import { type Data, modelsFrom } from '../papers/fitting/method';
import { paperTrainer } from '../papers/fitting/paper-trainer';
import { countSetting } from '../training/settings';

/**
 * A performance vector holds a model's quality in each of this many clusters of prompts, less the mean model's. It
 * equals the embeddings' rank, so that one vector fixes one embedding.
 */
const PERFORMANCE_SIZE = 16;
/** A judgement: small, since it need only keep the least squares solvable. */
const JOINING_PENALTY = 0.01;
const { rank: RANK } = factorShape(0);

const averageCost = ({ prices, averages }: Data, model: number): number =>
  costUsd(prices[model], averages[model].inputTokens, averages[model].outputTokens);

/** Models are grouped on a plane where ten points of quality are as far as a factor of e in cost. */
const positionOf = (data: Data, model: number): Float32Array =>
  Float32Array.of(10 * data.averages[model].quality, Math.log(averageCost(data, model) + 1e-6));

/** Eq. 7 in reverse: the embedding whose projection is nearest to a performance vector. */
export function embeddingFor(
  performance: Float64Array,
  projection: Float64Array,
  penalty = JOINING_PENALTY,
): Float64Array {
  const rank = projection.length / performance.length;
  const rows = Array.from(performance, (_, at) => projection.subarray(at * rank, (at + 1) * rank));
  return solveNormalEquations(rows, performance, Array(rank).fill(penalty));
}

function performanceOf(first: number, data: Data, stored: StoredPredictor): Float64Array[] {
  const profile = profiler(data, storedRows(stored, 'centres', EMBEDDING_SIZE));
  const baseline = storedArray(stored, 'baseline', Float64Array);
  return modelsFrom(first, data).map((model) => profile(model, 'quality').map((value, at) => value - baseline[at]));
}

/** Splits the items with a known value at their mean. */
function split(values: number[], firstItem: number): Contrast {
  const limit = mean(values.filter(Number.isFinite)) - 1e-9;
  const items = (test: (value: number) => boolean): number[] =>
    values.flatMap((value, at) => (test(value) ? [firstItem + at] : []));
  return { positives: items((value) => value >= limit), negatives: items((value) => value < limit) };
}

/**
 * The better half of the models are a prompt's positives. Groups are compared by their quality less their cost.
 * A group stands for its best model, not its mean one, since the second stage does not choose at random.
 */
function contrastedRows(data: Data, groupOf: Uint8Array, groups: number): ContrastedRow[] {
  const costs = modelsFrom(0, data).map((model) => averageCost(data, model));
  const bestFirst = modelsFrom(0, data).sort((a, b) => data.averages[b].quality - data.averages[a].quality);
  const reference = costs[bestFirst[0]] || Math.max(...costs) || 1;
  const members = Array.from({ length: groups }, (_, group) => bestFirst.filter((model) => groupOf[model] === group));
  const rows = data.rows.map(({ embedding, quality }) => {
    const worth = (model: number): number => quality[model] - (QUALITY_PER_REFERENCE_COST * costs[model]) / reference;
    const groupWorth = members.map((models) => models.map(worth).find(Number.isFinite) ?? NaN);
    const measured = [...groupWorth.keys()].filter((group) => !Number.isNaN(groupWorth[group]));
    const worst = Math.min(...measured.map((group) => groupWorth[group]));
    const against = (group: number): ContrastedRow['groups'][number] => ({
      positives: [group],
      negatives: measured.filter((other) => other !== group),
      margin: groupWorth[group] - worst,
    });
    return { embedding, models: split([...quality], groups), groups: measured.map(against) };
  });
  // The groups' loss keeps a weight of 1 on an average prompt, as in eq. 8.
  const usual = mean(rows.map((row) => row.groups.reduce((sum, { margin }) => sum + margin, 0))) || 1;
  for (const row of rows) for (const group of row.groups) group.margin /= usual;
  return rows;
}

export const trainer = paperTrainer(codec, {
  settings: { groups: 'the number of groups of models (the square root of their number, and at least 2)' },

  prepare(data, options) {
    requireComparisons(data);
    const positions = modelsFrom(0, data).map((model) => positionOf(data, model));
    const count = countSetting(options, 'groups', 1, 64) ?? Math.max(2, Math.round(Math.sqrt(positions.length)));
    const groupCentres = kMeans(positions, count, options.random);
    const centres = promptClusters(data, PERFORMANCE_SIZE, options.random);
    const profile = profiler(data, centres);
    const profiles = modelsFrom(0, data).map((model) => profile(model, 'quality'));
    return {
      version: Uint8Array.of(VERSION),
      groupCentres,
      groupOf: Uint8Array.from(positions, (point) => nearestCentre(point, groupCentres)),
      centres,
      baseline: profiles[0].map((_, cluster) => mean(profiles.map((own) => own[cluster]))),
    };
  },

  fit(data, { random }, prepared) {
    const groups = storedRows(prepared, 'groupCentres', 2).length / 2;
    const performance = performanceOf(0, data, prepared);
    const shape = factorShape(groups + data.models.length);
    const boundary = Factorization.parameterCount(shape);
    const parameters = new Float64Array(boundary + performance[0].length * RANK);
    const factors = new Factorization(shape, parameters).randomize(random);
    const projection = parameters.subarray(boundary);
    const rows = contrastedRows(data, storedArray(prepared, 'groupOf', Uint8Array), groups);
    minimize(parameters, rows, twoStageLoss(factors, projection, performance), { random, penalty: 4 });
    return { factors: parameters.slice(0, boundary), projection: projection.slice() };
  },

  extend(stored, known, data) {
    const projection = storedArray(stored, 'projection', Float64Array);
    const groupCentres = storedRows(stored, 'groupCentres', 2);
    const embeddings = performanceOf(known, data, stored).flatMap((own) => [...embeddingFor(own, projection)]);
    const groups = modelsFrom(known, data).map((model) => nearestCentre(positionOf(data, model), groupCentres));
    return {
      factors: Float64Array.from([...stored.arrays.factors, ...embeddings]),
      groupOf: Uint8Array.from([...stored.arrays.groupOf, ...groups]),
    };
  },
});
