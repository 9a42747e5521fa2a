import type { Column, Sample } from '../../../predictors/taught/taught-model';
import type { Goal } from '../fit/fitted-policy';
import type { SampleRow } from './row';

export interface TimedSample extends Sample {
  times: number[];
  rows: SampleRow[];
}

/** Rows that have the reference's grade, as a column for each of the goal's backends. `valueOf` gives a graded answer's worth. */
export function sampleOf(
  rows: SampleRow[],
  { backends, reference }: Goal,
  valueOf: (row: SampleRow, key: string) => number,
): TimedSample {
  const columns = backends.map(({ key }): Column => {
    const [quality, outputTokens, priorQuality, priorTokens] = [0, 1, 2, 3].map(() => new Float64Array(rows.length));
    rows.forEach(({ graded, prior }, row) => {
      quality[row] = graded[key] ? valueOf(rows[row], key) : NaN;
      outputTokens[row] = graded[key]?.outputTokens ?? NaN;
      priorQuality[row] = prior?.[key]?.quality ?? NaN;
      priorTokens[row] = prior?.[key]?.outputTokens ?? NaN;
    });
    return { key, quality, outputTokens, priorQuality, priorTokens };
  });
  const column = columns.find(({ key }) => key === reference);
  if (!column) throw new Error(`the reference, ${reference}, is not one of the backends`);
  return {
    rows,
    times: rows.map(({ at }) => at),
    sketches: rows.map(({ sketch }) => sketch),
    inputTokens: rows.map(({ inputTokens }) => inputTokens),
    columns,
    reference: column,
  };
}

/** Removes a backend's cells up to a time. What a trained model said of it is out of date too. */
export function forget(column: Column, { times }: TimedSample, upTo: number): void {
  times.forEach((at, row) => {
    if (at <= upTo) column.quality[row] = column.outputTokens[row] = NaN;
  });
  column.priorQuality.fill(NaN);
}

export function rowsSince({ times }: TimedSample, time: number): number {
  return times.filter((at) => at > time).length;
}
