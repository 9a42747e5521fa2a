// Eliminate: a backend is auditioned while what it might save could repay its auditions. Each training run decides afresh, so
// one that was dropped comes back when its rivals or the prices change.
import { type Evidence, type Findings, hopedFor } from './evidence';
import type { DropReason, Goal } from './fitted-policy';
import { solveLagrangian, type Solution, type Predictions } from './lagrangian';

/** Quality is not judged on fewer grades than this. */
const TRIAL_GRADES = 10;
/** Until its answers have been seen, a dear backend may be this much terser than the reference. */
const TERSEST = 0.4;
/** A backend's length is not judged on fewer answers than this. */
const TRIAL_ANSWERS = 3;
/** The mix of prompts needs fewer rows than the grades do. */
const SOLVE_ROWS = 400;
/** In standard errors: a backend at its best is compared with its rivals a little below their estimates. */
const HOPE = 1.2;
const WARINESS = 0.3;
/** Settling a backend takes about one audition for every five requests that it could then save on. */
const REPAYMENT = 0.2;
/** Coming back takes this many times more than staying, so that chance does not start the spending again and again. */
const COMEBACK = 1.5;
/** A predictor needs about this many grades to find easy prompts that the averages hide. Until then, some are assumed. */
export const PATIENCE_GRADES = 80;
const ASSUMED_EASY_SHARE = 0.3;

export interface Prospects {
  dropped: Map<Evidence, DropReason>;
  /** For each contender: how much the saving depends on where in its interval the truth lies. */
  stakes: Map<Evidence, number>;
  /** The saving, if every contender is as good as it may be. */
  bestSaving: number;
}

/** A backend stays if the strictest floor or the loosest has a use for it. */
export function eliminate(findings: Findings, goal: Goal, wasDropped: boolean[]): Prospects {
  const judged = goal.review ? hopedFor(findings) : findings;
  const floors = [goal.relative, ...goal.workloads.map(({ relative }) => relative)];
  const dropped = new Set(judged.all.filter((_, at) => wasDropped[at]));
  const each = [...new Set([Math.min(...floors), Math.max(...floors)])].map((floor) =>
    prospectsAt(judged, floor, dropped),
  );
  const prospects: Prospects = { dropped: new Map(), stakes: new Map(), bestSaving: each[0].bestSaving };
  findings.all.forEach((backend, at) => {
    if (backend.isReference) return;
    const stakes = each.flatMap(({ stakes }) => stakes.get(judged.all[at]) ?? []);
    const reason = each[0].dropped.get(judged.all[at]);
    const isGood = backend.count < PATIENCE_GRADES || backend.difference >= -2 * backend.error;
    if (stakes.length > 0 || (goal.mayOverflow && reason === 'NoCheaper' && isGood))
      prospects.stakes.set(backend, Math.max(0, ...stakes));
    else prospects.dropped.set(backend, reason!);
  });
  return prospects;
}

function prospectsAt({ all, reference }: Findings, relative: number, wasDropped: Set<Evidence>): Prospects {
  const others = all.filter((backend) => backend !== reference);
  const tried = others.filter(({ count }) => count >= TRIAL_GRADES);
  const costWith = (backends: Evidence[], shiftOf: (backend: Evidence) => number): Solution =>
    solveLagrangian([latest(reference, 0), ...backends.map((backend) => latest(backend, shiftOf(backend)))], relative);
  const dropped = new Map<Evidence, DropReason>();
  const stakes = new Map<Evidence, number>();
  for (const backend of others) {
    if (tried.includes(backend)) continue;
    if (reference.isFree || backend.cost * (backend.count >= TRIAL_ANSWERS ? 1 : TERSEST) >= 1)
      dropped.set(backend, 'NoCheaper');
    else stakes.set(backend, 0);
  }
  if (tried.length === 0) return { dropped, stakes, bestSaving: stakes.size > 0 ? 1 : 0 };

  const wary = (backend: Evidence): number => capped(backend, -WARINESS * backend.error);
  const hopeful = (backend: Evidence): number => capped(backend, HOPE * backend.error);
  const { shares } = costWith(tried, wary);
  let used = tried.filter((_, at) => shares[at + 1] > 0);
  // The dearest to audition is judged first, so that of two that could replace each other, the cheaper stays.
  for (const backend of tried.toSorted((first, second) => second.auditionCost - first.auditionCost)) {
    const rivals = used.filter((other) => other !== backend);
    const costIf = (shift: number): number =>
      costWith([...rivals, backend], (other) => (other === backend ? shift : wary(other))).cost;
    const cheapest = Math.min(1, ...rivals.map(({ cost }) => cost));
    const unseen = backend.count < PATIENCE_GRADES ? ASSUMED_EASY_SHARE * Math.max(0, cheapest - backend.cost) : 0;
    const gain = costWith(rivals, wary).cost - costIf(hopeful(backend)) + unseen;
    const isLastInUse = rivals.length === 0 && used.length > 0;
    if (isLastInUse || gain > REPAYMENT * (wasDropped.has(backend) ? COMEBACK : 1) * backend.auditionCost) {
      const error = errorOnItsBest(backend);
      const [far, low, near, high] = [-2.5, -1, -0.5, 1].map((errors) => costIf(capped(backend, errors * error)));
      // One that seems good enough for everything has nothing to gain, but may only have been lucky.
      stakes.set(backend, Math.max(0, low - high, (far - near) / 2));
    } else {
      dropped.set(backend, backend.cost >= 1 ? 'NoCheaper' : 'Outclassed');
      used = rivals;
    }
  }
  const contenders = tried.filter((backend) => stakes.has(backend));
  return { dropped, stakes, bestSaving: stakes.size > contenders.length ? 1 : 1 - costWith(contenders, hopeful).cost };
}

/**
 * A backend serves the prompts on which it does best. Where its grades there hardly vary, as on plainly easy prompts, more
 * of them would settle little, however much the others do. A slightly lower variance is put down to chance.
 */
function errorOnItsBest({ error, noise, difference, differences, residuals }: Evidence): number {
  const best = residuals.filter((residual, row) => differences[row] >= difference && !Number.isNaN(residual));
  const variance = best.reduce((sum, residual) => sum + residual ** 2, 2 * noise) / (best.length + 2);
  return error * Math.sqrt(Math.min(1, (2 * variance) / noise));
}

/** Hope never lifts a backend above the reference: only grades that are clearly better do. */
function capped({ difference, error }: Evidence, shift: number): number {
  return Math.min(shift, Math.max(-difference, -error));
}

function latest({ predicted: { grades, usd, least } }: Evidence, shift: number): Predictions {
  const from = -SOLVE_ROWS;
  return { grades: grades.subarray(from), usd: usd.subarray(from), least: least.subarray(from), shift };
}
