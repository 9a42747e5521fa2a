// Hand over: traffic moves to cheaper backends as far as their grades, less a margin, keep the floor.
import { mean } from '../../../predictors/numerics/vectors';
import type { Evidence, Findings } from './evidence';
import { solveLagrangian, type Solution, type Predictions, shifted } from './lagrangian';
import type { Present } from './traffic-shift';

/** No backend takes traffic on fewer grades: a normal interval means little below this. */
export const LEAST_GRADES = 30;
/** A trained model vouches for it, so the grades need only show that the model is not far wrong. */
const LEAST_TRAINED_GRADES = 15;

/** These six were set by simulation on the training splits of five public sets, and on made-up traffic. */
const FIRST_MARGIN = 1;
const RIVALS_MARGIN = 0.3;
const MARGIN_GRADES = 400;
const USUAL_BEND = 0.02;
const EASE_DOUBT = 0.1;
const EASE_SPREAD = 0.4;

export interface Terms {
  offset: number;
  margin: number;
}

export interface HandOver extends Solution {
  /** The reference, then the others that may take traffic. `shares` and `terms` follow it. */
  serving: Evidence[];
  terms: Terms[];
  /** Expected, without the margins, as a share of the reference's. */
  quality: number;
}

/** `doubts` are further margins, from alarms. */
export function handOver(
  { all, reference }: Findings,
  contenders: Evidence[],
  doubts: Map<Evidence, number>,
  relative: number,
  { rows, start, surpriseOf }: Present,
): HandOver {
  const rivals = all.filter(({ isReference, count }) => !isReference && count > 0).length;
  const admitted = contenders.filter(
    ({ count, head }) => count >= (head.usualPrior ? LEAST_TRAINED_GRADES : LEAST_GRADES),
  );
  const serving = [reference, ...admitted];
  const terms = serving.map((backend) => ({
    offset: 0,
    margin: backend.isReference ? 0 : marginOf(backend, rivals) + (doubts.get(backend) ?? 0),
  }));
  const options = (): Predictions[] =>
    serving.map(({ predicted }, at) => ({ ...predicted, shift: terms[at].offset - terms[at].margin }));
  const { winners } = solveLagrangian(options(), relative);
  for (let at = 1; at < serving.length; at++)
    terms[at].offset = offsetOf(serving[at], reference, (row) => winners[row] === at);
  const surprises = serving.map(surpriseOf);
  const present = options().map(({ grades, usd, shift }, at) => ({
    grades: Float64Array.from(rows, (row) => grades[row] + (row < start ? 0 : surprises[at])),
    usd: Float64Array.from(rows, (row) => usd[row]),
    shift,
  }));
  const solution = solveLagrangian(present, relative);
  surprises.forEach((surprise, at) => (terms[at].offset += surprise));
  const spared = terms.reduce((sum, { margin }, at) => sum + margin * solution.shares[at], 0);
  const level = mean(present[0].grades);
  return { ...solution, serving, terms, quality: level > 0 ? (solution.quality + spared) / level : 1 };
}

/**
 * In standard errors, the margin is wider while grades are few, when a mistake would be large, and among many backends,
 * since the one that looks best has probably been lucky.
 */
function marginOf({ count, error }: Evidence, rivals: number): number {
  return error * (FIRST_MARGIN + RIVALS_MARGIN * Math.sqrt(Math.log(rivals))) * Math.exp(-count / MARGIN_GRADES);
}

/**
 * The heads can flatter a backend on just the prompts that it wins. It is given only part of the credit for those being
 * easier than the rest, until its grades on them say how much is due.
 */
function offsetOf(
  { predicted, difference, differences, residuals }: Evidence,
  reference: Evidence,
  wins: (row: number) => boolean,
): number {
  let [count, sum, squares, credit] = [0, 0, 0, 0];
  residuals.forEach((residual, row) => {
    if (Number.isNaN(residual) || !wins(row)) return;
    const promised = shifted(predicted.grades[row], 0) - reference.predicted.grades[row];
    const miss = residual + differences[row] - promised;
    [count, sum, squares, credit] = [count + 1, sum + miss, squares + miss ** 2, credit + promised - difference];
  });
  if (count === 0) return 0;
  const ease = Math.max(0, credit / count);
  const noise = (squares + 1) / (count + 4);
  const priorRows = noise / (USUAL_BEND ** 2 + (EASE_SPREAD * ease) ** 2);
  return (sum - priorRows * EASE_DOUBT * ease) / (count + priorRows);
}
