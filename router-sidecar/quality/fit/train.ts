import { Valuation } from '../estimate/valuation';
import { MAX_ROWS, type SampleRow } from '../sample/row';
import { reviewSummaryOf, wantsReviews } from './review-summary';
import { feedbackDoubt } from './alarms';
import { nextBurst } from './burst';
import { eliminate, PATIENCE_GRADES } from './eliminate';
import type { Evidence } from './evidence';
import { examine } from './examine';
import { fittedFor, goalDigest } from './goal';
import { handOver, uncertaintyOf } from './hand-over';
import { type FittedPolicy, FITTED_POLICY_VERSION, type FittedBackend, type TrainingInput } from './fitted-policy';
import { rowsSince, sampleOf } from '../sample/columns';
import { rowCostOf, schedule } from './schedule';
import { nextTrafficShift, presentOf } from './traffic-shift';

/** A suspected fall is acted on in part while more grades are fetched. */
const SUSPICION_SHARE = 0.3;
const INTERVAL_ERRORS = 1.96;
/** Enough grouped rows to correct those of format 1. */
const CHECKED_ROWS = 100;

/** Turns the sample into a fitted policy. The same input gives the same fitted policy. */
export function train(input: TrainingInput): FittedPolicy {
  const { goal, requests, feedback = {}, hasDrifted } = input;
  const previous = fittedFor(goal, input.previous);
  const before = goal.backends.map(({ key }) => previous?.summaries.find((summary) => summary.key === key));
  const earlierJudge = input.previous?.earlierJudge ?? goal.judge;
  const rows = input.rows
    .filter(({ graded, judge = earlierJudge }) => judge === goal.judge && Object.hasOwn(graded, goal.reference))
    .slice(-MAX_ROWS);
  const reviews = (input.reviews ?? []).filter(
    ({ judge, reference, backend, at }) =>
      judge === goal.judge &&
      reference === goal.reference &&
      at > (before.find((summary) => summary?.key === backend)?.changedAt ?? -Infinity),
  );
  const valuation = new Valuation(rows, reviews, goal);
  const controls = valuation.judge?.controls;
  const sample = sampleOf(rows, goal, (row, key) => valuation.valueOf(row, key));
  const newRows = rowsSince(sample, previous?.trainedTo ?? -Infinity);

  const { findings, fit, changes, changedAt } = examine(sample, goal, valuation, before, previous?.fit);
  const { all, reference } = findings;
  const prospects = eliminate(
    findings,
    goal,
    before.map((summary) => summary?.dropped !== undefined),
  );

  const suspected = changes.map((change, at) => (change && !change.isCertain && before[at]?.share ? -change.size : 0));
  const disputed = goal.backends.map(({ key }) =>
    key === goal.reference ? 0 : feedbackDoubt(feedback[key], feedback[goal.reference]),
  );
  const doubts = new Map(all.map((backend, at) => [backend, SUSPICION_SHARE * suspected[at] + disputed[at]]));
  const trafficShift = nextTrafficShift(sample, fit?.signals, { requests, hasDrifted, previous });
  const contenders = [...prospects.stakes.keys()];
  const present = presentOf(sample, trafficShift, requests);
  const movesTraffic = !controls || controls.verdict === 'Passing';
  const handed = handOver({ findings, contenders: movesTraffic ? contenders : [], doubts, goal, rows, present });
  const reviewed = reviewSummaryOf(reviews, rows, handed, contenders);

  const savedRows = (1 - handed.cost) / rowCostOf(findings, contenders, handed);
  const shiftRows = sample.times.length - present.start;
  const burst = nextBurst(previous, trafficShift, { requests, newRows, shiftRows, savedRows });
  const invited = new Map(
    all.map((backend, at) => {
      const sum = (before[at]?.invited ?? 0) + newRows * (before[at]?.auditionChance ?? 0);
      return [backend, changes[at]?.isCertain ? backend.count : Math.min(reference.count, sum)];
    }),
  );
  const isSuspected = suspected.some(Boolean);
  const plan = schedule({
    findings,
    prospects,
    handed,
    invited,
    requests,
    burst,
    isSuspected,
    wantsReviews: wantsReviews(goal, reviewed, handed.cost),
    isChecking: !goal.trustsJudge && isChecking(rows),
    controls,
    previous: previous?.phase,
  });
  const rests = plan.phase === 'NothingCheaper';

  const summaries = all.map((backend, at): FittedBackend => {
    const place = handed.serving.indexOf(backend);
    return {
      key: backend.head.key,
      grades: backend.count,
      relativeQuality: relativeQualityOf(backend, reference, rows),
      relativeCost: backend.cost,
      serves: backend.isReference || (place > 0 && (!rests || (goal.mayOverflow && backend.cost >= 1))),
      share: rests ? Number(backend.isReference) : (handed.shares[place] ?? 0),
      dropped: prospects.dropped.get(backend),
      auditionChance: plan.chanceOf(backend),
      changedAt: changedAt[at],
      invited: invited.get(backend) ?? 0,
      ...(handed.terms[place] ?? {
        offset: 0,
        margin: backend.error,
        uncertainty: uncertaintyOf(backend, rows, backend.error),
      }),
      leastShare: backend.leastShare,
      losses: backend.values.losses,
      head: backend.head,
    };
  });
  const isRelearning = summaries.some(
    ({ changedAt, grades, dropped }) => changedAt !== undefined && grades < PATIENCE_GRADES && !dropped,
  );
  const alarms = [
    (isSuspected || isRelearning) && ('QualityChanged' as const),
    burst.cause === 'Drift' && ('TrafficDrifted' as const),
    disputed.some(Boolean) && ('FeedbackDisagrees' as const),
  ];
  return {
    version: FITTED_POLICY_VERSION,
    goal: goalDigest(goal),
    reference: goal.reference,
    phase: plan.phase,
    alarm: alarms.find((alarm) => alarm !== false),
    rows: reference.count,
    summaries,
    auditionShare: plan.auditionShare,
    due: plan.due,
    multiplier: handed.multiplier,
    expected: rests ? { quality: 1, cost: 1 } : { quality: handed.quality, cost: handed.cost },
    fit,
    trainedTo: Math.max(previous?.trainedTo ?? -1, ...sample.times),
    trafficShift,
    burst,
    judge: goal.judge,
    earlierJudge,
    controls,
    reviews: reviewed,
    workloads: handed.workloads,
  };
}

function isChecking(rows: SampleRow[]): boolean {
  const checked = rows.filter(({ judge }) => judge !== undefined).length;
  return checked < Math.min(CHECKED_ROWS, rows.length);
}

function relativeQualityOf(
  backend: Evidence,
  reference: Evidence,
  rows: SampleRow[],
): FittedBackend['relativeQuality'] {
  if (backend.count === 0 || !(reference.difference > 0)) return undefined;
  if (backend.isReference) return { value: 1, low: 1, high: 1 };
  const { error, below, above } = uncertaintyOf(backend, rows, backend.error);
  const at = (change: number): number => Math.max(0, 1 + (backend.difference + change) / reference.difference);
  const reach = INTERVAL_ERRORS * error;
  return { value: at(0), low: at(-Math.hypot(reach, below)), high: at(Math.hypot(reach, above)) };
}
