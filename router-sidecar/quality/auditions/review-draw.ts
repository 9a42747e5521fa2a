// Which pairs are reviewed. A review teaches most where the judge saw a difference, on a prompt that routing gives to
// a cheaper backend.
import type { Random } from '../../../predictors/numerics/random';
import type { ReviewSummary } from '../fit/fitted-policy';
import type { Relation } from '../sample/review';

/** Auditions are held for the sake of reviews up to this number. After it, a model reviews only a share of the pairs. */
export const ENOUGH_REVIEWS = 280;
const LATER_SHARE = 0.03;
/** More would spend them all before the router knows which prompts it will move. */
const REVIEWS_PER_ROW = 0.3;
const SAME_WEIGHT = 0.08;
const UNSERVED_WEIGHT = 0.35;
/** The share of draws that look at any contender, and not at the best one for the prompt. */
const ANY_SHARE = 0.15;

export interface Pair {
  relation: Relation;
  /** Whether the caller got this answer. */
  isServed: boolean;
}

/** `unfitted` counts the rows and reviews that the summary has not seen. At most half of them are reviews. */
export const modelShare = ({ byModel }: ReviewSummary, unfitted: number): number =>
  byModel + unfitted / 2 < ENOUGH_REVIEWS ? 1 : LATER_SHARE;

/** `differs` is the share of the leading backend's answers that differ, and `moved` the share of traffic off the reference. */
export function reviewRate(differs: number, moved: number): number {
  const usualWeight = (differs + SAME_WEIGHT * (1 - differs)) * (moved + UNSERVED_WEIGHT * (1 - moved));
  return REVIEWS_PER_ROW / usualWeight;
}

/** At most one of an audition's pairs, which come best first, with the chance that the audition had of giving one. */
export function drawForReview<P extends Pair>(
  pairs: P[],
  { rate }: ReviewSummary,
  random: Random,
): { pair: P; chance: number } | undefined {
  const pair = pairs[random() < ANY_SHARE ? Math.floor(random() * pairs.length) : 0];
  if (!pair) return undefined;
  const weight = (pair.relation === 'same' ? SAME_WEIGHT : 1) * (pair.isServed ? 1 : UNSERVED_WEIGHT);
  const chance = Math.min(1, rate * weight);
  return random() < chance ? { pair, chance } : undefined;
}
