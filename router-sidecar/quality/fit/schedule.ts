// How much to audition. Evidence is bought quickly while a row is worth more than it costs, and then only to keep watch.
// Money is counted in costs of an average request to the reference.
import { clamp } from '../../../predictors/numerics/vectors';
import { PATIENCE_GRADES, type Prospects } from './eliminate';
import type { Evidence, Findings } from './evidence';
import { type HandOver, LEAST_GRADES } from './hand-over';
import { MAX_ROWS } from '../sample/row';
import type { Burst, Controls, FittedPolicy, Phase } from './fitted-policy';

/** Less than this would hardly pay for keeping watch. */
const LEAST_SAVING = 0.06;
/**
 * Learning is paid from savings: for each request it takes this share of the saving, so that the bill stays below the
 * reference's, and at least this much, so that it can begin.
 */
const LEARNING_SHARE = 0.85;
const LEAST_LEARNING_SPEND = 0.3;
/** Little is saved until the reviews are in, so waiting for savings to pay for them would only put the saving off. */
const REVIEWING_SPEND = 0.7;
/** Keeping watch takes this share of the saving, and down to a quarter of that in heavy traffic. */
const WATCH_SHARE = 0.03;
/** A row must repay itself within this many requests, or as many as there have been. */
const HORIZON = 9000;
/** While grades are this few, what is at stake is overstated: most of it will be settled by the same next rows. */
const SETTLING_GRADES = 50;
/** With nothing to save, nothing is spent for this many requests, or half as many as there have been. */
const REST_REQUESTS = 20_000;
/** Dropped backends add this share to the cost of keeping watch, so that one that has improved can come back. */
const COMEBACK_SHARE = 0.15;
const WATCH_TRAINING_ROWS = 4;
/** An unfit judge is tested on this share of requests, in case it recovers. */
const UNFIT_SHARE = 0.005;
/** While rows of format 1 await the grouped ones that correct them. */
const CHECKING_SHARE = 0.15;

export interface Situation {
  findings: Findings;
  prospects: Prospects;
  handed: HandOver;
  /** The auditions that each backend was meant to take part in. */
  invited: Map<Evidence, number>;
  requests: number;
  burst: Burst;
  /** Whether a serving backend may have got worse. */
  isSuspected: boolean;
  /** Whether more reviews should save more. They are drawn from auditions. */
  wantsReviews: boolean;
  /** Whether the sample still rests on grades that were never grouped. */
  isChecking: boolean;
  controls?: Controls;
  previous?: Phase;
}

export interface Schedule extends Pick<FittedPolicy, 'phase' | 'auditionShare' | 'due'> {
  chanceOf(backend: Evidence): number;
}

export function schedule(situation: Situation): Schedule {
  const { findings, prospects, handed, requests, burst, isSuspected, controls } = situation;
  const rows = findings.reference.count;
  const saving = 1 - handed.cost;
  const contends = (backend: Evidence): number =>
    Number(!prospects.dropped.has(backend) || (burst.cause === 'Retrial' && backend.cost < 1));
  const contenders = findings.all.filter((backend) => !backend.isReference && contends(backend));
  const rowCost = rowCostOf(findings, contenders, handed);
  const shareFor = (spend: number): number => clamp(spend / rowCost, 0, 1);
  const isUrgent = contenders.length > 0 && (isSuspected || burst.cause === 'Retrial');

  if (controls && controls.verdict !== 'Passing') {
    const due = { newRows: WATCH_TRAINING_ROWS, requests: requests + REST_REQUESTS };
    const auditionShare = controls.verdict === 'Unfit' ? UNFIT_SHARE : 1;
    return { phase: 'Auditioning', auditionShare, due, chanceOf: (backend) => Number(backend.cost < 1) };
  }
  if (isUrgent || (situation.wantsReviews && contenders.length > 0) || isWorthLearning(situation, rowCost)) {
    const spend = Math.max(
      situation.wantsReviews ? REVIEWING_SPEND : LEAST_LEARNING_SPEND,
      (LEARNING_SHARE * (saving + prospects.bestSaving)) / 2,
    );
    const newRows = isUrgent || burst.cause === 'Drift' ? 2 * WATCH_TRAINING_ROWS : Math.ceil(clamp(rows / 8, 5, 50));
    return {
      phase: handed.shares[0] < 1 - 1e-9 ? 'HandingOver' : 'Auditioning',
      auditionShare: rows < LEAST_GRADES ? 1 : shareFor(spend),
      due: { newRows, requests: requests + REST_REQUESTS },
      chanceOf: contends,
    };
  }
  if (!(saving >= LEAST_SAVING / 2)) {
    const due = { newRows: WATCH_TRAINING_ROWS, requests: requests + Math.max(REST_REQUESTS, Math.ceil(requests / 2)) };
    return { phase: 'NothingCheaper', auditionShare: 0, due, chanceOf: contends };
  }
  const thinning = Math.max(0.25, thinningAt(requests));
  const comeback = (COMEBACK_SHARE * rowCost) / prospects.dropped.size;
  return {
    phase: 'Watching',
    auditionShare: Math.max(shareFor(WATCH_SHARE * saving * thinning), situation.isChecking ? CHECKING_SHARE : 0),
    due: { newRows: WATCH_TRAINING_ROWS, requests: requests + REST_REQUESTS },
    chanceOf: (backend) => contends(backend) || Math.min(1, comeback / Math.max(1e-9, backend.auditionCost)),
  };
}

/** As traffic mounts up, a smaller share of it buys as many rows. */
export const thinningAt = (requests: number): number => Math.min(1, Math.sqrt(HORIZON / requests));

/** The answer that the caller got is paid for already. */
export function rowCostOf({ reference, judgeCost }: Findings, contenders: Evidence[], handed: HandOver): number {
  const answers = [reference, ...contenders].reduce((sum, { auditionCost }) => sum + auditionCost, 0);
  return Math.max(1e-9, judgeCost + answers - Math.min(1, handed.cost));
}

/**
 * What is at stake on a backend falls with the root of its grades, so one more grade wins back a share of it that is
 * inverse to their number. That is earned on every request to come.
 */
function isWorthLearning({ prospects, invited, requests, previous }: Situation, rowCost: number): boolean {
  let worth = 0;
  for (const [backend, stake] of prospects.stakes) {
    const invitations = Math.max(backend.count, invited.get(backend) ?? 0);
    if (invitations < PATIENCE_GRADES) return true;
    // One that is seldom graded, being busy, failing or filtered out, gains little from a row.
    const attendance = Math.min(1, (2 * backend.count) / invitations);
    // A trained model counts as the grades that it is worth.
    const known = Math.max(backend.count, backend.noise / backend.error ** 2);
    if (backend.count < 0.8 * MAX_ROWS) worth += (attendance * stake) / (known + SETTLING_GRADES);
  }
  if (prospects.bestSaving < LEAST_SAVING) return false;
  // Starting again takes more than carrying on, so that the phase does not flicker.
  const hurdle = previous === 'Watching' || previous === 'NothingCheaper' ? 2 : 1;
  return worth * Math.max(HORIZON, requests) > hurdle * rowCost;
}
