// Keep watch: after the traffic changes, what was learned from the earlier kinds may be wrong for this one, and a few
// rows among thousands hardly move the predictor. So the rows since the change correct each backend's paired difference directly.
import type { Design } from '../../../predictors/taught/taught-model';
import { driftBetween, DRIFTED } from './drift';
import type { Evidence } from './evidence';
import type { TrainingInput, TrafficShift } from './fitted-policy';
import { rowsSince, type TimedSample } from '../sample/columns';

/** How far a paired difference on a new kind of prompt tends to be from its prediction: a judgement, from training splits' subjects. */
const USUAL_SURPRISE = 0.1;
/** The rows that one test compares. The work grows with the square of their number. */
const WATCHED_ROWS = { earlier: 80, later: 24 };
const CONFIRMING_ROWS = { earlier: 160, later: 80 };
/** Fresh rows confirm a change at a lower score than it takes to find one, since they are tested for nothing else. */
const CONFIRMED = 2;
/**
 * The floor is kept on a mix of prompts in which a traffic shift has its share of this many requests. So the multiplier does not
 * chase short traffic shifts, and a lasting change is not excused by the traffic that it replaced.
 */
const PRESENT_REQUESTS = 3000;
/** Fewer rows cannot stand for a traffic shift's prompts. */
const LEAST_ROWS = 12;

/** `hasDrifted` is the fitting router's word on its own requests. The rows are slower, but come from the whole fleet. */
export function nextTrafficShift(
  sample: TimedSample,
  design: Design | undefined,
  { requests, hasDrifted, previous }: Pick<TrainingInput, 'requests' | 'hasDrifted' | 'previous'>,
): TrafficShift | undefined {
  if (!design) return undefined;
  const { sketches, times } = sample;
  const trafficShift = previous?.trafficShift;
  const age = Math.max(0, requests - (trafficShift?.startedAt ?? 0));
  const start = times.length - rowsSince(sample, trafficShift?.since ?? -Infinity);
  const [before, during] = [sketches.slice(0, start), sketches.slice(start)];
  const driftOf = (earlier: Uint8Array[], later: Uint8Array[], most: typeof WATCHED_ROWS): number =>
    driftBetween(atMost(earlier, most.earlier), atMost(later, most.later), design);
  const { later } = WATCHED_ROWS;
  const isWatching = previous?.phase === 'Watching';
  if (hasDrifted || (isWatching && driftOf(during.slice(0, -later), during.slice(-later), WATCHED_ROWS) > DRIFTED))
    return { since: times.at(-1) ?? 0, startedAt: requests, expectedRequests: age, isUnusual: true };
  if (!trafficShift) return undefined;
  const isUnusual = during.length < CONFIRMING_ROWS.later || driftOf(before, during, CONFIRMING_ROWS) > CONFIRMED;
  return { ...trafficShift, expectedRequests: Math.max(trafficShift.expectedRequests, age), isUnusual };
}

export interface Present {
  /** Rows that stand for today's traffic. Some may repeat. */
  rows: number[];
  /** The first row of the traffic shift. */
  start: number;
  /** What the predictor misses of a backend's paired difference in the traffic shift. It fades as the predictor learns the traffic shift's prompts. */
  surpriseOf(backend: Evidence): number;
}

export function presentOf(sample: TimedSample, trafficShift: TrafficShift | undefined, requests: number): Present {
  const all = [...sample.times.keys()];
  const start = all.length - (trafficShift?.isUnusual ? rowsSince(sample, trafficShift.since) : 0);
  const mix = all.filter((row) => !sample.rows[row].isAudit);
  const [before, during] = [mix.filter((row) => row < start), mix.filter((row) => row >= start)];
  const share =
    trafficShift && during.length >= LEAST_ROWS
      ? Math.min(1, (requests - trafficShift.startedAt) / PRESENT_REQUESTS)
      : 0;
  const places = Math.max(during.length, Math.round(share * mix.length));
  return {
    rows: [...spaced(before, mix.length - places), ...spaced(during, places)],
    start,
    surpriseOf: (backend) => surpriseOn(backend, all.slice(start)).value,
  };
}

/** What the predictor misses of a backend's paired difference on rows of one kind, with its standard error. */
export function surpriseOn(
  { residuals, noise, isReference }: Evidence,
  rows: number[],
): { value: number; error: number; count: number } {
  if (isReference) return { value: 0, error: 0, count: 0 };
  const misses = rows.map((row) => residuals[row]).filter((residual) => !Number.isNaN(residual));
  const weight = misses.length + noise / USUAL_SURPRISE ** 2;
  const value = misses.reduce((total, miss) => total + miss, 0) / weight;
  return { value, error: Math.sqrt(noise / weight), count: misses.length };
}

function spaced<Item>(items: Item[], length: number): Item[] {
  return Array.from({ length }, (_, at) => items[Math.floor((at * items.length) / length)]);
}

const atMost = <Item>(items: Item[], most: number): Item[] => spaced(items, Math.min(most, items.length));
