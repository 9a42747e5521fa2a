import type { Backend } from '../backends/backend';

/** Rounding, by which equal forecasts may differ. */
const SAME_QUALITY = 1e-9;
/** Estimates for one model on two servers differ by less than this. Set by judgement. */
const NOTICEABLE = 0.03;

/** What the objective would choose for a request if every backend had room. Arrays follow the policy's backends. */
export interface Choice {
  /** The eligible backends, best first. After the first, those that keep the floor come before the others. */
  ideal: Backend[];
  /** The objective's scores, with no waiting penalty or capacity multiplier. */
  merits: Float64Array;
  /** What each score would gain if replica time cost nothing. */
  savings: Float64Array;
  keepsFloor(backend: Backend): boolean;
  isBetterThanFirst(backend: Backend): boolean;
}

/** A backend keeps the floor if it reaches it on this prompt, or is as good as the one that the objective accepts. */
export function choiceOf(
  eligible: Backend[],
  { merits, savings, quality }: Pick<Choice, 'merits' | 'savings'> & { quality: Float64Array },
  floor: number | undefined,
): Choice {
  const ideal = eligible.sort((a, b) => merits[b.index] - merits[a.index]);
  const least = Math.min(floor ?? -Infinity, quality[ideal[0].index]) - SAME_QUALITY;
  const keepsFloor = ({ index }: Backend): boolean => quality[index] >= least;
  ideal.sort((a, b) => Number(keepsFloor(b)) - Number(keepsFloor(a)));
  const isBetterThanFirst = ({ index }: Backend): boolean => quality[index] > quality[ideal[0].index] + NOTICEABLE;
  return { ideal, merits, savings, keepsFloor, isBetterThanFirst };
}

/** For a request that names its backends, which answer equally well. Undefined unless one is paid for by the hour. */
export function choiceAmong(order: Backend[], costUsd: Float64Array): Choice | undefined {
  if (!order.some(({ config }) => config.capacity)) return undefined;
  const dearest = order.reduce((most, { index }) => Math.max(most, costUsd[index]), 0) || 1;
  const savings = costUsd.map((usd) => usd / dearest);
  return {
    ideal: order,
    merits: savings.map((cost) => -cost),
    savings,
    keepsFloor: () => true,
    isBetterThanFirst: () => false,
  };
}

/**
 * Moves the backends that break the floor behind the others, if the first choice can fill up and its overflow has a
 * better place to go. Without such a place, the capacity multiplier still decides which prompts get its slots.
 */
export function overflowToTheGood({ ideal, keepsFloor }: Choice, order: Backend[]): void {
  const [{ server }] = ideal;
  if (
    !server.canFill ||
    keepsFloor(ideal.at(-1)!) ||
    !ideal.some((other) => other.server !== server && keepsFloor(other))
  )
    return;
  const eligible = order.slice(0, ideal.length).sort((a, b) => Number(keepsFloor(b)) - Number(keepsFloor(a)));
  order.splice(0, eligible.length, ...eligible);
}
