// TensorOpera's measures, for any way of choosing, and its three baselines.
import type { Random } from '../../predictors/numerics/random';
import { mean } from '../../predictors/numerics/vectors';
import type { ModelOutcome } from '../../predictors/training/dataset';
import type { EvaluationSet } from './evaluation-set';
import type { Point } from './metrics';
import { pointOf, singleModelChoices } from './outcome-table';

/** A judgement: the mean of ten runs has a third of one run's noise. */
const RANDOM_TRIALS = 10;

/** The optional measures are present when the data has them. */
export interface Performance extends Point {
  name: string;
  tokensPerSecond?: number;
  similarity?: number;
  negativeLogLikelihood?: number;
}

/** Averaged over the runs, each of which names a model for every row. */
export function performanceOf(name: string, { examples, measured }: EvaluationSet, runs: Int32Array[]): Performance {
  const points = runs.map((choices) => pointOf(measured, choices));
  const outcomes = runs.flatMap((choices) =>
    examples.map((example, row) => example.outcomes[measured.models[choices[row]]]),
  );
  const average = (measure: (outcome: ModelOutcome) => number | undefined): number | undefined => {
    const known = outcomes.map(measure).filter((value) => value !== undefined);
    return known.length > 0 ? mean(known) : undefined;
  };
  return {
    name,
    cost: mean(points.map(({ cost }) => cost)),
    quality: mean(points.map(({ quality }) => quality)),
    tokensPerSecond: average(({ outputTokens, seconds }) => (seconds ? outputTokens / seconds : undefined)),
    similarity: average(({ similarity }) => similarity),
    negativeLogLikelihood: average(({ negativeLogLikelihood }) => negativeLogLikelihood),
  };
}

export function singleModels(set: EvaluationSet): Performance[] {
  return singleModelChoices(set.measured).map((choices, model) =>
    performanceOf(set.measured.models[model], set, [choices]),
  );
}

export function baselines(set: EvaluationSet, random: Random): Record<'zero' | 'random' | 'oracle', Performance> {
  const { models, rows, quality, cost } = set.measured;
  const each = (choose: (row: number) => number): Int32Array =>
    Int32Array.from({ length: rows }, (_, row) => choose(row));
  const trials = Array.from({ length: RANDOM_TRIALS }, () => each(() => Math.floor(random() * models.length)));
  const bestAnswer = (row: number): number => {
    const cells = models.map((_, model) => row * models.length + model);
    return cells.sort((a, b) => quality[b] - quality[a] || cost[a] - cost[b])[0] % models.length;
  };
  return {
    zero: performanceOf('Zero router (mean of the models)', set, singleModelChoices(set.measured)),
    random: performanceOf('Random', set, trials),
    oracle: performanceOf('Oracle (cheapest best answer)', set, [each(bestAnswer)]),
  };
}
