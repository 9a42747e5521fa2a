import type { DropReason, FittedPolicy } from './fit/fitted-policy';
import type { BackendSummary, TeachingStatus } from '../values/teaching-status';
import type { Teaching } from './self-teaching';

const DROPPED: Record<DropReason, string> = {
  NoCheaper: 'it costs as much as the reference',
  Outclassed: 'other backends give its quality for less',
};

const ALARMS: Record<NonNullable<FittedPolicy['alarm']>, string> = {
  QualityChanged: "A backend's quality seems to have changed, so more is auditioned.",
  TrafficDrifted: 'The traffic has changed, so more is auditioned.',
  FeedbackDisagrees: 'Callers grade a backend lower than the judge does, so it gets less traffic.',
};

const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

export function teachingStatus({
  forecaster,
  goal,
  candidates,
  reference,
  judge,
  tallies,
  trainer,
  trains,
  auditionShare,
}: Teaching): TeachingStatus {
  const { fittedPolicy } = forecaster;
  const backends = candidates.map((target, at): BackendSummary => {
    const summary = fittedPolicy?.summaries.find(({ key }) => key === goal.backends[at].key);
    const { grades = 0, relativeQuality, relativeCost = 1, share = Number(target === reference) } = summary ?? {};
    const dropped = summary?.dropped && { reason: summary.dropped, message: DROPPED[summary.dropped] };
    return { name: target.config.name, grades, quality: relativeQuality, cost: relativeCost, share, dropped };
  });
  const inPool = candidates.some(({ config }) => config.model === judge.config.model);
  const figures = {
    phase: fittedPolicy?.phase ?? 'Auditioning',
    alarm: fittedPolicy?.alarm,
    reference: reference.config.name,
    auditions: fittedPolicy?.rows ?? 0,
    auditionShare,
    expected: fittedPolicy?.expected ?? { quality: 1, cost: 1 },
  };
  const sentences = [
    describePhase(figures, goal.relative),
    fittedPolicy?.alarm && ALARMS[fittedPolicy.alarm],
    !trains && 'Auditions are off, since learning.enabled is false.',
    inPool &&
      `The judge, ${judge.config.name}, grades its own model's answers, which may cost savings: use one from outside the pool.`,
  ];
  return {
    ...figures,
    summary: sentences.filter(Boolean).join(' '),
    backends,
    ...tallies.totals,
    judge: { name: judge.config.name, inPool, agreement: tallies.agreement },
    fitting: trainer.isFitting,
  };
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
