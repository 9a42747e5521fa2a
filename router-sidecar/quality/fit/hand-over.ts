// Hand over: traffic moves to cheaper backends as far as their grades, less a margin, keep the floor.
import { mean } from '../../../predictors/numerics/vectors';
import { DEFAULT_WORKLOAD } from '../../../crds/schema/workloads';
import { reachBelow } from '../estimate/served-quality';
import type { SampleRow } from '../sample/row';
import type { Evidence, Findings } from './evidence';
import type { FittedWorkload, Goal, Uncertainty } from './fitted-policy';
import { type Predictions, rowsOf, scaled, shifted, type Solution, solveLagrangian } from './lagrangian';
import { type Present, surpriseOn } from './traffic-shift';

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

/** In standard errors of what reviews found. A lucky few would otherwise move the most traffic just when they flatter most. */
const REVIEWS_MARGIN = 0.5;
/** Fewer rows cannot stand for a workload's prompts. */
const LEAST_WORKLOAD_ROWS = 20;

export interface Terms {
  offset: number;
  margin: number;
  uncertainty: Uncertainty;
}

export interface HandOver extends Pick<Solution, 'multiplier' | 'shares' | 'cost'> {
  /** The reference, then the others that may take traffic. `shares` and `terms` follow it. */
  serving: Evidence[];
  terms: Terms[];
  /** Expected, without the margins, as a share of the reference's. */
  quality: number;
  workloads: FittedWorkload[];
  /** The cost if each backend's losses were a multiple of what they seem. */
  costIf(scaleOf: (backend: Evidence) => number): number;
}

export interface HandOverInput {
  findings: Findings;
  contenders: Evidence[];
  /** Further margins, from alarms. */
  doubts: Map<Evidence, number>;
  goal: Goal;
  rows: SampleRow[];
  present: Present;
}

export function handOver(input: HandOverInput): HandOver {
  const { findings, contenders, goal, rows, present } = input;
  const admitted = contenders.filter(
    ({ count, head }) => count >= (head.usualPrior ? LEAST_TRAINED_GRADES : LEAST_GRADES),
  );
  const serving = [findings.reference, ...admitted];
  const terms = termsOf(serving, input);
  const surprises = serving.map((backend) => present.surpriseOf(backend));
  const optionsOn = (chosen: number[], own: Pick<Terms, 'offset' | 'margin'>[]): Predictions[] =>
    serving.map(({ predicted }, at) => {
      const option = rowsOf({ ...predicted, shift: own[at].offset - own[at].margin }, chosen);
      chosen.forEach((row, place) => (option.grades[place] += row < present.start ? 0 : surprises[at]));
      return option;
    });
  const solve = (chosen: number[], own: Pick<Terms, 'offset' | 'margin'>[], relative: number): Solution => {
    const options = optionsOn(chosen, own);
    const solution = solveLagrangian(options, relative);
    const spared = own.reduce((sum, { margin }, at) => sum + margin * solution.shares[at], 0);
    const level = mean(options[0].grades);
    return { ...solution, quality: level > 0 ? (solution.quality + spared) / level : 1 };
  };

  const whole = solve(present.rows, terms, goal.relative);
  const parts = goal.workloads.map(({ name, relative }) => {
    const isOwn = (row: number): boolean => (rows[row].workload ?? DEFAULT_WORKLOAD) === name;
    const [all, mix] = [[...rows.keys()].filter(isOwn), present.rows.filter(isOwn)];
    const own = serving.map((backend, at) => workloadTerms(backend, terms[at], all));
    const solution = solve(mix.length >= LEAST_WORKLOAD_ROWS ? mix : present.rows, own, relative);
    const fitted = own.map((term, at) => ({ ...term, offset: term.offset + surprises[at] }));
    return {
      solution,
      weight: mix.length,
      fitted: { name, rows: all.length, multiplier: solution.multiplier, terms: fitted },
    };
  });
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  const mixed = (figure: (solution: Solution) => number): number =>
    total > 0
      ? parts.reduce((sum, { solution, weight }) => sum + (weight * figure(solution)) / total, 0)
      : figure(whole);
  const cost = mixed(({ cost }) => cost);
  return {
    serving,
    terms: terms.map((term, at) => ({ ...term, offset: term.offset + surprises[at] })),
    multiplier: whole.multiplier,
    shares: serving.map((_, at) => mixed(({ shares }) => shares[at])),
    quality: mixed(({ quality }) => quality),
    cost,
    workloads: parts.map(({ fitted }) => fitted),
    costIf(scaleOf) {
      const options = optionsOn(present.rows, terms);
      const changed = options.map((option, at) => scaled(option, options[0].grades, scaleOf(serving[at])));
      return Math.min(1, (cost * solveLagrangian(changed, goal.relative).cost) / whole.cost || 0);
    },
  };
}

/** Each backend's correction and margin, from its grades on the prompts that it would serve. */
function termsOf(serving: Evidence[], { findings: { all, reference }, doubts, goal, rows }: HandOverInput): Terms[] {
  const rivals = all.filter(({ isReference, count }) => !isReference && count > 0).length;
  const margins = serving.map((backend) => (backend.isReference ? 0 : marginOf(backend, rivals)));
  const options = serving.map((backend, at) => ({
    ...backend.predicted,
    shift: -margins[at] - (doubts.get(backend) ?? 0),
  }));
  const { winners, shares } = solveLagrangian(options, goal.relative);
  return serving.map((backend, at) => {
    if (backend.isReference) return { offset: 0, margin: 0, uncertainty: { error: 0, spread: 0, below: 0, above: 0 } };
    const { offset, error } = offsetOf(backend, reference, (row) => winners[row] === at);
    const uncertainty = uncertaintyOf(
      backend,
      rows.filter((_, row) => winners[row] === at),
      error,
    );
    const usual = Math.hypot(margins[at], REVIEWS_MARGIN * Math.sqrt(Math.max(0, uncertainty.error ** 2 - error ** 2)));
    const reach = goal.confidence ? reachBelow(uncertainty, shares[at], goal.confidence) : 0;
    return { offset, margin: Math.max(usual, reach) + (doubts.get(backend) ?? 0), uncertainty };
  });
}

/** Of its answers in these rows. `error` is that of sampling. */
export function uncertaintyOf({ values, noise }: Evidence, rows: SampleRow[], error: number): Uncertainty {
  const judged = values.uncertaintyOn(rows);
  return { ...judged, error: Math.hypot(error, judged.error), spread: Math.max(judged.spread, Math.sqrt(noise)) };
}

/** A backend may do worse on one workload than the predictor can tell from its prompts, and a few rows cannot rule that out. */
function workloadTerms(backend: Evidence, { offset, margin }: Terms, rows: number[]): FittedWorkload['terms'][number] {
  const { value, error: own, count } = surpriseOn(backend, rows);
  const error = Math.sqrt(Math.max(0, own ** 2 - backend.error ** 2));
  const caution = FIRST_MARGIN * error * Math.exp(-count / MARGIN_GRADES);
  return { key: backend.head.key, offset: offset + value, margin: Math.hypot(margin, caution), error };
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
  { predicted, difference, differences, residuals, error }: Evidence,
  reference: Evidence,
  wins: (row: number) => boolean,
): { offset: number; error: number } {
  let [count, sum, squares, credit] = [0, 0, 0, 0];
  residuals.forEach((residual, row) => {
    if (Number.isNaN(residual) || !wins(row)) return;
    const promised = shifted(predicted.grades[row], 0) - reference.predicted.grades[row];
    const miss = residual + differences[row] - promised;
    [count, sum, squares, credit] = [count + 1, sum + miss, squares + miss ** 2, credit + promised - difference];
  });
  if (count === 0) return { offset: 0, error };
  const ease = Math.max(0, credit / count);
  const noise = (squares + 1) / (count + 4);
  const priorRows = noise / (USUAL_BEND ** 2 + (EASE_SPREAD * ease) ** 2);
  return {
    offset: (sum - priorRows * EASE_DOUBT * ease) / (count + priorRows),
    error: Math.max(error, Math.sqrt(noise / (count + priorRows))),
  };
}
