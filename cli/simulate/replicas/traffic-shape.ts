// Random arrivals that follow a measured shape of traffic.
import { InputError } from '../../../errors/input-error';
import type { Random } from '../../../predictors/numerics/random';
import { toNumber } from '../../datasets/cells';
import { simplify } from '../../datasets/fields';
import { type KeyColumn, readRows } from '../../datasets/read-rows';

const MINUTE_MS = 60_000;
const MAX_MINUTES = 31 * 1440;
const MINUTE_COLUMN: KeyColumn = { name: 'minute', tests: [(name) => simplify(name) === 'minute'] };

/** The requests in each minute, from rows with `minute` and `requests`. */
export async function readShape(path: string): Promise<number[]> {
  const shape: number[] = [];
  let first: number | undefined;
  for await (const { value, place } of readRows(path, MINUTE_COLUMN)) {
    const row = Object.fromEntries(Object.entries(value).map(([name, cell]) => [simplify(name), toNumber(cell)]));
    if (!(row.requests >= 0 && row.requests < 1e9))
      throw new InputError(`${place}: needs requests, as a number that is not negative`);
    first ??= row.minute;
    if (row.minute !== first + shape.length)
      throw new InputError(`${place}: needs minute, as a number one higher than in the row before`);
    if (shape.push(row.requests) > MAX_MINUTES) throw new InputError(`${place}: a shape may cover at most 31 days`);
  }
  if (!shape.some(Boolean)) throw new InputError(`${path}: the shape has no requests`);
  return shape;
}

/**
 * A Poisson stream, in milliseconds. Each minute lasts 1/`compression` as long and keeps its requests a second, so that
 * the load is the same at every moment while there are fewer requests in all.
 */
export function shapedArrivals(shape: number[], compression: number, random: Random): number[] {
  const arrivals: number[] = [];
  const minuteMs = MINUTE_MS / compression;
  shape.forEach((requests, minute) => {
    const gap = (): number => (-MINUTE_MS * Math.log(1 - random())) / requests;
    for (let at = gap(); at < minuteMs; at += gap()) arrivals.push(minute * minuteMs + at);
  });
  return arrivals;
}
