import { feedbackDoubt } from './alarms';
import { nextBurst } from './burst';
import { eliminate, PATIENCE_GRADES } from './eliminate';
import type { Evidence } from './evidence';
import { examine } from './examine';
import { goalDigest } from './goal';
import { handOver } from './hand-over';
import { type FittedPolicy, FITTED_POLICY_VERSION, type FittedBackend, type TrainingInput } from './fitted-policy';
import { rowsSince, sampleOf } from '../sample/columns';
import { rowCostOf, schedule } from './schedule';
import { nextTrafficShift, presentOf } from './traffic-shift';

/** A suspected fall is acted on in part while more grades are fetched. */
const SUSPICION_SHARE = 0.3;
const INTERVAL_ERRORS = 1.96;

/** Turns the sample into a fitted policy. The same input gives the same fitted policy. */
export function train({
  goal,
  rows,
  requests,
  feedback = {},
  hasDrifted,
  previous: last,
}: TrainingInput): FittedPolicy {
  const previous = last?.reference === goal.reference ? last : undefined;
  const before = goal.backends.map(({ key }) => previous?.summaries.find((summary) => summary.key === key));
  const sample = sampleOf(rows, goal);
  const newRows = rowsSince(sample, previous?.trainedTo ?? -Infinity);

  const { findings, fit, changes, changedAt } = examine(sample, goal, before, previous?.fit);
  const { all, reference } = findings;
  const prospects = eliminate(findings, goal.relative, new Set(all.filter((_, at) => before[at]?.dropped)));

  const suspected = changes.map((change, at) => (change && !change.isCertain && before[at]?.share ? -change.size : 0));
  const disputed = goal.backends.map(({ key }) =>
    key === goal.reference ? 0 : feedbackDoubt(feedback[key], feedback[goal.reference]),
  );
  const doubts = new Map(all.map((backend, at) => [backend, SUSPICION_SHARE * suspected[at] + disputed[at]]));
  const trafficShift = nextTrafficShift(sample, fit?.signals, { requests, hasDrifted, previous });
  const contenders = [...prospects.stakes.keys()];
  const present = presentOf(sample, trafficShift, requests);
  const handed = handOver(findings, contenders, doubts, goal.relative, present);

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
    previous: previous?.phase,
  });
  const rests = plan.phase === 'NothingCheaper';

  const summaries = all.map((backend, at): FittedBackend => {
    const place = handed.serving.indexOf(backend);
    return {
      key: backend.head.key,
      grades: backend.count,
      relativeQuality: relativeQualityOf(backend, reference),
      relativeCost: backend.cost,
      serves: backend.isReference || (place > 0 && !rests),
      share: rests ? Number(backend.isReference) : (handed.shares[place] ?? 0),
      dropped: prospects.dropped.get(backend),
      auditionChance: plan.chanceOf(backend),
      changedAt: changedAt[at],
      invited: invited.get(backend) ?? 0,
      ...(handed.terms[place] ?? { offset: 0, margin: backend.error }),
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
  };
}

function relativeQualityOf(
  { count, difference, error, isReference }: Evidence,
  reference: Evidence,
): FittedBackend['relativeQuality'] {
  if (count === 0 || !(reference.difference > 0)) return undefined;
  const at = (errors: number): number =>
    isReference ? 1 : Math.max(0, 1 + (difference + errors * error) / reference.difference);
  return { value: at(0), low: at(-INTERVAL_ERRORS), high: at(INTERVAL_ERRORS) };
}
