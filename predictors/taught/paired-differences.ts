import type { Column, Sample } from './taught-model';

/** A backend's grades less the reference's; for the reference, its grades. */
export function differencesOf(column: Column, { reference }: Sample): Float64Array {
  return column === reference ? column.quality : column.quality.map((grade, row) => grade - reference.quality[row]);
}

/** The same, as the trained model predicted them. */
export function priorDifferencesOf(column: Column, { reference }: Sample): Float64Array {
  const { priorQuality } = column;
  return column === reference ? priorQuality : priorQuality.map((grade, row) => grade - reference.priorQuality[row]);
}

/** NaN when none is known. */
export function meanOfKnown(values: ArrayLike<number>): number {
  let [sum, count] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) continue;
    sum += values[at];
    count++;
  }
  return sum / count;
}
