import { ENOUGH_REVIEWS, reviewRate } from '../auditions/review-draw';
import { REVIEW_LIMITS } from '../review/review-queue';
import type { Review } from '../sample/review';
import type { SampleRow } from '../sample/row';
import type { Evidence } from './evidence';
import type { Goal, ReviewSummary } from './fitted-policy';
import type { HandOver } from './hand-over';

/** A smaller share of the reference's cost is not worth anyone's reviews. */
const LEAST_SAVING = 0.03;
/** The latest rows say how often the leading backend's answers differ. */
const RECENT_ROWS = 200;

export function reviewSummaryOf(
  reviews: Review[],
  rows: SampleRow[],
  handed: HandOver,
  contenders: Evidence[],
): ReviewSummary {
  const byPeople = reviews.filter(({ source }) => source === 'Person').length;
  const byModel = reviews.length - byPeople;
  const drawn = rows.filter(({ hasReview }) => hasReview).length;
  const [leader] = contenders.toSorted((first, second) => second.difference - first.difference);
  const answers = rows.slice(-RECENT_ROWS).flatMap(({ graded }) => graded[leader?.head.key] ?? []);
  const differs = (answers.filter(({ same }) => same === false).length + 1) / (answers.length + 2);
  return {
    byPeople,
    byModel,
    drawn,
    rate: reviewRate(differs, 1 - handed.shares[0]),
    costWithout: reviews.length > 0 ? handed.costIf(({ values }) => values.scales.unreviewed) : handed.cost,
    costWithMore: handed.costIf(({ values }) => values.scales.hoped),
  };
}

export const wouldSaveMore = ({ costWithMore }: ReviewSummary, cost: number): boolean =>
  cost - costWithMore > LEAST_SAVING;

/** Reviews that have moved traffic are completed too, since the floor then rests on them. */
export function wantsReviews({ review }: Goal, summary: ReviewSummary, cost: number): boolean {
  const keepsUp = (done: number): boolean => done < ENOUGH_REVIEWS && summary.drawn - done < REVIEW_LIMITS.pairs;
  const hasReviewer = Boolean(
    (review?.people && keepsUp(summary.byPeople)) || (review?.model && keepsUp(summary.byModel)),
  );
  return hasReviewer && (wouldSaveMore(summary, cost) || summary.costWithout - cost > LEAST_SAVING);
}
