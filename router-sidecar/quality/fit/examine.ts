import { fitHead } from '../../../predictors/taught/fit-heads';
import type { Column } from '../../../predictors/taught/taught-model';
import type { Valuation } from '../estimate/valuation';
import { type Change, findChange } from './alarms';
import { type Findings, findingsOf } from './evidence';
import type { Fit, Goal, FittedBackend } from './fitted-policy';
import { refit } from './refit';
import { forget, type TimedSample } from '../sample/columns';

/** Lists follow the goal's backends. */
export interface Examination {
  findings: Findings;
  fit?: Fit;
  /** What this training run found, and the time up to which each backend's grades no longer count. */
  changes: (Change | undefined)[];
  changedAt: (number | undefined)[];
}

/** Fits the sample; and again, without its older grades, if a backend turns out to have changed. */
export function examine(
  sample: TimedSample,
  goal: Goal,
  valuation: Valuation,
  before: (FittedBackend | undefined)[],
  serving?: Fit,
): Examination {
  const { columns, reference, times } = sample;
  const changedAt = before.map((summary) => summary?.changedAt);
  const shareOf = (column: Column): number => before[columns.indexOf(column)]?.share ?? 0;
  const focus = columns
    .filter((column, at) => column !== reference && !before[at]?.dropped && column.quality.some(Number.isFinite))
    .sort((first, second) => shareOf(second) - shareOf(first));
  const fitAll = (fit: Fit | undefined, isUrgent: boolean): Pick<Examination, 'findings' | 'fit'> => {
    changedAt.forEach((time, at) => time !== undefined && forget(columns[at], sample, time));
    const next = refit(sample, focus, fit, isUrgent);
    const heads = columns.map((column) => fitHead(column, sample, next.heldOut, next.fit?.signals.owners ?? []));
    return { findings: findingsOf(heads, sample, goal, valuation), fit: next.fit };
  };
  const first = fitAll(serving, false);
  const changes = first.findings.all.map((backend) => (backend.isReference ? undefined : findChange(backend)));
  changes.forEach((change, at) => change?.isCertain && (changedAt[at] = times[change.row]));
  return { ...(changes.some((change) => change?.isCertain) ? fitAll(first.fit, true) : first), changes, changedAt };
}
