// Rows that are gathered whatever they seem to be worth: in a traffic shift of new traffic, and when a rest ends.
import type { Burst, FittedPolicy, TrafficShift } from './fitted-policy';
import { thinningAt } from './schedule';

/** Enough to see that a backend has improved. */
const RETRIAL_ROWS = 30;
/**
 * A traffic shift's rows take this share of what it should save, so that constant change cannot eat the saving. It thins out, since
 * the sample comes to hold the kinds that recur.
 */
const SHIFT_SPEND = 0.15;
/** Fewer would say little, and the errors of short traffic shifts cancel out. The most place a paired difference to within 2 or 3 points. */
const SHIFT_ROWS = { least: 16, most: 400 };

export interface Progress {
  requests: number;
  /** Since the last training run, and since the traffic shift began. */
  newRows: number;
  shiftRows: number;
  /** What an average request saves, in costs of a row. */
  savedRows: number;
}

export function nextBurst(
  previous: FittedPolicy | undefined,
  trafficShift: TrafficShift | undefined,
  progress: Progress,
): Burst {
  const { requests, newRows, shiftRows, savedRows } = progress;
  if (!previous) return { rows: 0 };
  const { phase, due, burst } = previous;
  if (phase === 'NothingCheaper')
    return requests >= due.requests ? { cause: 'Retrial', rows: RETRIAL_ROWS } : { rows: 0 };
  if (burst.cause === 'Retrial' && burst.rows > newRows) return { ...burst, rows: burst.rows - newRows };
  if (!trafficShift?.isUnusual) return { rows: 0 };
  const rows =
    Math.min(SHIFT_ROWS.most, SHIFT_SPEND * thinningAt(requests) * savedRows * trafficShift.expectedRequests) -
    shiftRows;
  return rows >= (burst.cause === 'Drift' && shiftRows > 0 ? 1 : SHIFT_ROWS.least)
    ? { cause: 'Drift', rows }
    : { rows: 0 };
}
