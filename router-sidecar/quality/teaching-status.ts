import type { DropReason, FittedPolicy, Goal } from './fit/fitted-policy';
import type { BackendSummary, ReviewStatus, TeachingStatus } from '../values/teaching-status';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Trouble } from '../values/status';
import { ENOUGH_REVIEWS } from './auditions/review-draw';
import { wouldSaveMore } from './fit/review-summary';
import type { Teaching } from './self-teaching';

const DROPPED: Record<DropReason, string> = {
  NoCheaper: 'it costs as much as the reference',
  Outclassed: 'other backends reach the same quality for less',
};

const ALARMS: Record<NonNullable<FittedPolicy['alarm']>, string> = {
  QualityChanged: "A backend's quality seems to have changed, so more is auditioned.",
  TrafficDrifted: 'The traffic has changed, so more is auditioned.',
  FeedbackDisagrees: 'Callers grade a backend lower than the judge does, so it gets less traffic.',
};

const LEAST_MORE_REVIEWS = 100;

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

export function teachingStatus(teaching: Teaching): TeachingStatus {
  const { forecaster, goal, candidates, reference, judge, tallies, trainer, trains, missing } = teaching;
  const { fittedPolicy } = forecaster;
  // The sample holds only prompts that more than one backend could take.
  const overall = (share: number): number => 1 - teaching.routableShare * (1 - share);
  const reviews = fittedPolicy && !goal.trustsJudge ? reviewStatus(fittedPolicy, overall) : undefined;
  const { controls, expected = { quality: 1, cost: 1 } } = fittedPolicy ?? {};
  const backends = candidates.map((target, at): BackendSummary => {
    const summary = fittedPolicy?.summaries.find(({ key }) => key === goal.backends[at].key);
    const { grades = 0, relativeQuality, relativeCost = 1, share = Number(target === reference) } = summary ?? {};
    const dropped = summary?.dropped && { reason: summary.dropped, message: DROPPED[summary.dropped] };
    return { name: target.config.name, grades, quality: relativeQuality, cost: relativeCost, share, dropped };
  });
  const inPool = candidates.some(({ config }) => config.model === judge?.config.model);
  const figures = {
    phase: fittedPolicy?.phase ?? 'Auditioning',
    alarm: fittedPolicy?.alarm,
    reference: reference.config.name,
    auditions: fittedPolicy?.rows ?? 0,
    auditionShare: teaching.auditionShare(),
    expected: { quality: overall(expected.quality), cost: overall(expected.cost) },
  };
  const sentences = [
    describePhase(figures, goal.relative),
    fittedPolicy?.alarm && ALARMS[fittedPolicy.alarm],
    !trains && `Auditions are off, since ${missing ?? 'learning.enabled is false'}.`,
    reviews?.forecast &&
      `About ${reviews.forecast.reviews} ${reviewsWanted(goal, reviews)} are forecast to bring the cost down to ${percent(reviews.forecast.cost)}.`,
    inPool &&
      `The judge, ${judge?.config.name}, grades its own model's answers, and may favour them. Prefer a judge that serves no callers.`,
  ];
  return {
    ...figures,
    summary: sentences.filter(Boolean).join(' '),
    backends,
    ...tallies.totals,
    judge: {
      name: teaching.judgeName,
      inPool,
      agreement: tallies.agreement,
      controls: controls && { shown: controls.shown, missed: controls.missed, unfit: controls.verdict === 'Unfit' },
    },
    reviews,
    fitting: trainer.isFitting,
  };
}

function reviewsWanted({ review }: Goal, { byModel }: ReviewStatus): string {
  if (!review) return 'reviews (see learning.review)';
  return review.model && byModel < ENOUGH_REVIEWS ? 'more reviews' : 'more reviews by people';
}

function reviewStatus(
  { reviews, expected }: FittedPolicy,
  overall: (cost: number) => number,
): ReviewStatus | undefined {
  if (!reviews) return undefined;
  const { byPeople, byModel, costWithout, costWithMore } = reviews;
  const more = Math.max(LEAST_MORE_REVIEWS, 10 * Math.ceil((ENOUGH_REVIEWS - byPeople) / 10));
  const forecast = wouldSaveMore(reviews, expected.cost) ? { reviews: more, cost: overall(costWithMore) } : undefined;
  return { byPeople, byModel, costWithout: overall(costWithout), forecast };
}

/** What keeps the router from learning, apart from how its auditions go. */
export function teachingTrouble(teaching: Teaching, { learning }: PolicySpec): Trouble | undefined {
  const { missing, trainer, forecaster, reference, reviewer, judgeName } = teaching;
  const trouble = (reason: string, message: string): Trouble => ({ type: 'Learning', reason, message });
  if (missing) {
    const effect = forecaster.isHandingOver
      ? 'Routing goes on by what was learned'
      : `${reference.config.name} serves everything`;
    return trouble(
      'NotAuditioning',
      `Nothing is auditioned, since ${missing}. ${effect}. Restore it, or correct its name.`,
    );
  }
  if (trainer.problem)
    return trouble('StudyFailed', `the last fitted policy serves, since a training run failed: ${trainer.problem}`);
  const { shown, missed, verdict } = forecaster.fittedPolicy?.controls ?? {};
  if (verdict === 'Unfit')
    return trouble(
      'JudgeUnfit',
      `The judge, ${judgeName}, took ${missed} of ${shown} answers that were known to be wrong for the same as the reference's. So it moves no traffic, and ${reference.config.name} serves everything. Use a stronger judge.`,
    );
  const name = learning.review?.backend;
  if (name && !reviewer)
    return trouble(
      'ReviewerMissing',
      `No model reviews, since ${name} is missing. Restore it, or correct learning.review.backend.`,
    );
  return undefined;
}

function describePhase(
  {
    phase,
    reference,
    auditionShare,
    expected,
  }: Pick<TeachingStatus, 'phase' | 'reference' | 'auditionShare' | 'expected'>,
  relative: number,
): string {
  const outlook = `${percent(expected.quality)} of the quality of ${reference} is expected, at ${percent(expected.cost)} of its cost`;
  switch (phase) {
    case 'Auditioning':
      return `${reference} serves everything while the other backends are auditioned.`;
    case 'HandingOver':
      return `Traffic is moving to cheaper backends as evidence grows: ${outlook}.`;
    case 'Watching':
      return `Settled: ${outlook}. ${percent(auditionShare)} of requests are auditioned to keep watch.`;
    case 'NothingCheaper':
      return `Nothing is cheaper than ${reference} at ${percent(relative)} of its quality, so it serves everything and auditions have stopped.`;
  }
}
