import { InputError } from '../../errors/input-error';
import { costUsd } from '../../crds/price';
import type { Example, Prices } from '../../predictors/training/dataset';
import type { Point } from './metrics';

/** A quality and a cost in US dollars for each prompt and model, at `row * models.length + model`. */
export interface OutcomeTable {
  models: string[];
  rows: number;
  quality: Float64Array;
  cost: Float64Array;
}

export type Guess = (row: number, model: string) => { quality: number; outputTokens: number };

/** What really happened. Every example must have an outcome for each of the priced models. */
export function measuredTable(examples: readonly Example[], prices: Prices): OutcomeTable {
  return predictedTable(examples, prices, (row, model) => examples[row].outcomes[model]);
}

/** What a router expects before it asks: the prompt's length is known, and the rest is guessed. */
export function predictedTable(examples: readonly Example[], prices: Prices, guess: Guess): OutcomeTable {
  const models = Object.keys(prices);
  const size = examples.length * models.length;
  const table = { models, rows: examples.length, quality: new Float64Array(size), cost: new Float64Array(size) };
  for (const [row, { id, outcomes }] of examples.entries()) {
    for (const [column, model] of models.entries()) {
      if (!Object.hasOwn(outcomes, model)) throw new InputError(`row "${id}" has no outcome for "${model}"`);
      const { quality, outputTokens } = guess(row, model);
      table.quality[row * models.length + column] = quality;
      table.cost[row * models.length + column] = costUsd(prices[model], outcomes[model].inputTokens, outputTokens);
    }
  }
  return table;
}

export function allRows({ rows }: OutcomeTable): Int32Array {
  return Int32Array.from({ length: rows }, (_, row) => row);
}

/** For each model, the choices that give it every row. */
export function singleModelChoices({ models, rows }: OutcomeTable): Int32Array[] {
  return models.map((_, model) => new Int32Array(rows).fill(model));
}

/** The averages over some rows, each answered by the model at its place in `choices`. */
export function pointOf(table: OutcomeTable, choices: ArrayLike<number>, rows: Int32Array = allRows(table)): Point {
  let cost = 0;
  let quality = 0;
  for (const row of rows) {
    const cell = row * table.models.length + choices[row];
    cost += table.cost[cell];
    quality += table.quality[cell];
  }
  return { cost: cost / rows.length, quality: quality / rows.length };
}

/** For each row, the model with the most quality less `qualityPerDollar` times cost. */
export function choicesAt({ models, rows, quality, cost }: OutcomeTable, qualityPerDollar: number): Int32Array {
  const choices = new Int32Array(rows);
  for (let row = 0, cell = 0; row < rows; row++) {
    let highest = -Infinity;
    for (let model = 0; model < models.length; model++, cell++) {
      const value = quality[cell] - qualityPerDollar * cost[cell];
      if (value > highest) [highest, choices[row]] = [value, model];
    }
  }
  return choices;
}
