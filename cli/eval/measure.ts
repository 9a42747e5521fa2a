// Turns an evaluation set into figures with intervals.
import { seededRandom } from '../../predictors/numerics/random';
import { performanceOf } from './baselines';
import { interval, resamples } from './bootstrap';
import type { Evaluation, Measured, PolicyResult } from './evaluation';
import type { EvaluationSet } from './evaluation-set';
import { blend, type Point, qualityAtCost } from './metrics';
import { allRows, pointOf, singleModelChoices } from './outcome-table';
import type { Proposal } from './propose-policy';
import type { Figures } from './scorer';

const FIGURES: (keyof Figures)[] = ['costAt9725', 'blendCostAt9725', 'gainPoints', 'apgr', 'cpt50', 'cpt80'];
/** These two only keep the report readable. */
const CURVE_STEPS = 60;
const MOST_TAGS = 30;

export interface Sampling {
  bootstrap: number;
  seed: number;
}

export function measure(
  { scorer, measured }: EvaluationSet,
  { bootstrap, seed }: Sampling,
): Measured & Pick<Evaluation, 'band'> {
  const { singles, blend: _blend, router, ...figures } = scorer.score();
  const draws = Array.from(resamples(measured.rows, bootstrap, seededRandom(seed)), (rows) => scorer.score(rows));
  const intervals = Object.fromEntries(FIGURES.map((name) => [name, interval(draws.map((draw) => draw[name]))]));
  return {
    rows: measured.rows,
    bestModel: measured.models[scorer.best],
    weakModel: measured.models[scorer.weak],
    ...figures,
    intervals: intervals as Measured['intervals'],
    band: costsAlong(router, 0, singles[scorer.best].cost).map((cost) => ({
      cost,
      quality: interval(draws.map((draw) => qualityAtCost(draw.router, cost))),
    })),
  };
}

/** A frontier's own costs within a range, and enough between them to draw it on a logarithmic axis. */
export function costsAlong(curve: Point[], firstCost: number, lastCost: number): number[] {
  const low = Math.max(firstCost, curve[0].cost);
  const high = Math.max(lastCost, curve[curve.length - 1].cost);
  const steps = Array.from({ length: CURVE_STEPS }, (_, step) =>
    low > 0 ? low * (high / low) ** (step / CURVE_STEPS) : (high * step) / CURVE_STEPS,
  );
  const own = curve.map(({ cost }) => cost).filter((cost) => cost > low);
  return [...new Set([...own, ...steps, high])].sort((a, b) => a - b);
}

export function measurePolicy(set: EvaluationSet, proposal: Proposal, { bootstrap, seed }: Sampling): PolicyResult {
  const { objective, reached, chosen, trials, yaml } = proposal;
  const { measured } = set;
  const singles = singleModelChoices(measured);
  const on = (rows: Int32Array): Point & { lead: number } => {
    const { cost, quality } = pointOf(measured, chosen.choices, rows);
    const mixes = blend(singles.map((choices) => pointOf(measured, choices, rows)));
    return { cost, quality, lead: quality - qualityAtCost(mixes, cost) };
  };
  const draws = Array.from(resamples(measured.rows, bootstrap, seededRandom(seed)), on);
  const shareOf = (model: number): number => chosen.choices.filter((choice) => choice === model).length / measured.rows;
  return {
    ...performanceOf(`Policy (${objective})`, set, [chosen.choices]),
    objective,
    reached,
    intervals: {
      quality: interval(draws.map(({ quality }) => quality)),
      cost: interval(draws.map(({ cost }) => cost)),
    },
    leadOverBlend: { quality: on(allRows(measured)).lead, interval: interval(draws.map(({ lead }) => lead)) },
    traffic: measured.models.map((model, index) => ({ model, share: shareOf(index) })),
    trials: trials.map(({ cost, quality }) => ({ cost, quality })),
    yaml,
  };
}

/** The commonest tags, under a policy and under the best model. */
export function measureTags({ examples, measured, scorer }: EvaluationSet, choices: Int32Array): Evaluation['tags'] {
  const rowsByTag = new Map<string, number[]>();
  for (const [row, { tags }] of examples.entries()) {
    for (const tag of tags) if (!rowsByTag.get(tag)?.push(row)) rowsByTag.set(tag, [row]);
  }
  const alwaysBest = new Int32Array(measured.rows).fill(scorer.best);
  const commonest = [...rowsByTag].sort((a, b) => b[1].length - a[1].length).slice(0, MOST_TAGS);
  return commonest.map(([tag, rows]) => {
    const [policy, best] = [choices, alwaysBest].map((run) => pointOf(measured, run, Int32Array.from(rows)));
    return { tag, rows: rows.length, policy, best };
  });
}
