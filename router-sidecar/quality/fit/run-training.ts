import { decodeFittedPolicy, decodeReview, decodeRow, encodeFittedPolicy } from '../sample/codec';
import type { Review } from '../sample/review';
import type { SampleRow } from '../sample/row';
import { train } from './train';
import { ENCODER_STAMP_BYTES, STAMP_BYTES, stampIn } from '../sample/archive';
import type { TrainingJob } from './training-job';

/** Small enough to keep a row's time, and large enough to show in a double. */
const TICK_MS = 1 / 1024;

const decoded = new WeakMap<Uint8Array, SampleRow | undefined>();
const decodedReviews = new WeakMap<Uint8Array, Review | undefined>();

export function runTraining({ stamp, rows: items, reviews: reviewItems, previous, ...input }: TrainingJob): Uint8Array {
  const rows: SampleRow[] = [];
  for (const item of items) {
    if (!decoded.has(item)) decoded.set(item, decodeRow(item.subarray(STAMP_BYTES)));
    const [row, own] = [decoded.get(item), stampIn(item)];
    // Another encoder's features mean nothing here. Another trained model's rows lose only its predictions.
    if (!row || !own.startsWith(stamp.slice(0, ENCODER_STAMP_BYTES))) continue;
    // Routers' clocks differ, and a training run tells new rows by their times.
    const at = Math.max(row.at, (rows.at(-1)?.at ?? -Infinity) + TICK_MS);
    rows.push({ ...row, at, prior: own === stamp ? row.prior : undefined });
  }
  const reviews = reviewItems.flatMap((item) => {
    if (!decodedReviews.has(item)) decodedReviews.set(item, decodeReview(item));
    return decodedReviews.get(item) ?? [];
  });
  return encodeFittedPolicy(train({ ...input, rows, reviews, previous: previous && decodeFittedPolicy(previous) }));
}
