// Who beat whom on a prompt, for the methods that learn from preferences.
import { InputError } from '../../../errors/input-error';
import { softplus, sigmoid } from '../../numerics/activations';
import type { TrainingRow, TrainingSet } from '../../training/trainer';
import type { Data, Sample } from './method';

export interface Comparison {
  /** In a tie, the cheaper model: as in RouteLLM, a dearer one has to be better to win. */
  winner: number;
  loser: number;
  tie: boolean;
}

export interface ComparedRow {
  embedding: Float32Array;
  /** Each comparison as winner × models + loser. */
  pairs: Uint32Array;
}

/** Each model's place from the cheapest, which is 0. At equal prices the weaker comes first. */
export function priceRanks({ prices, averages }: Pick<TrainingSet, 'prices' | 'averages'>): number[] {
  const total = prices.map((price) => price.inputPerMillionTokens + price.outputPerMillionTokens);
  const order = [...prices.keys()].sort((a, b) => total[a] - total[b] || averages[a].quality - averages[b].quality);
  return prices.map((_, model) => order.indexOf(model));
}

/** Those that the data states, and one for each other pair of models with measured outcomes. */
export function comparisonsOf(row: TrainingRow, ranks: number[]): Comparison[] {
  const { quality, inputTokens, preferences } = row;
  const comparisons: Comparison[] = [];
  const add = (a: number, b: number, margin: number): void => {
    const [winner, loser] = (margin || ranks[b] - ranks[a]) > 0 ? [a, b] : [b, a];
    comparisons.push({ winner, loser, tie: margin === 0 });
  };
  for (const { winner, loser, tie } of preferences) if (winner !== loser) add(winner, loser, tie ? 0 : 1);
  for (let a = 0; a < ranks.length; a++) {
    for (let b = 0; b < a; b++) {
      if (Number.isNaN(inputTokens[a] + inputTokens[b])) continue;
      const stated = preferences.some(
        ({ winner, loser }) => (winner === a && loser === b) || (winner === b && loser === a),
      );
      if (!stated) add(a, b, quality[a] - quality[b]);
    }
  }
  return comparisons;
}

export function comparedRows(data: Data): ComparedRow[] {
  const ranks = priceRanks(data);
  const pairsOf = (row: Sample): Uint32Array =>
    new Uint32Array(comparisonsOf(row, ranks).map(({ winner, loser }) => winner * ranks.length + loser));
  return data.rows.map((row) => ({ embedding: row.embedding, pairs: pairsOf(row) }));
}

/** Refuses data in which some model is never set against another. */
export function requireComparisons({ rows, models }: Data): Record<string, never> {
  const isKnown = (quality: number): boolean => !Number.isNaN(quality);
  const shared = rows.filter((row) => row.quality.filter(isKnown).length > 1);
  const alone = models.find((_, model) => !shared.some((row) => isKnown(row.quality[model])));
  if (alone === undefined) return {};
  throw new InputError(
    `this predictor learns by comparing models on the same prompt, and no row compares ${JSON.stringify(alone)} ` +
      'with another. Add such rows, or use the default, mixllm, omnirouter or avengers-pro, which need none',
  );
}

/** The Bradley–Terry loss of one prompt's comparisons, and its gradient in the strengths. */
export function preferenceLoss(strengths: Float64Array, pairs: Uint32Array): { loss: number; slopes: Float64Array } {
  // The comparisons of one prompt come from the same few answers, so they count for less than their number.
  const weight = 1 / Math.sqrt(pairs.length);
  const slopes = new Float64Array(strengths.length);
  let loss = 0;
  for (let at = 0; at < pairs.length; at++) {
    const winner = Math.floor(pairs[at] / strengths.length);
    const loser = pairs[at] % strengths.length;
    const deficit = strengths[loser] - strengths[winner];
    const slope = weight * sigmoid(deficit);
    loss += weight * softplus(deficit);
    slopes[winner] -= slope;
    slopes[loser] += slope;
  }
  return { loss, slopes };
}
