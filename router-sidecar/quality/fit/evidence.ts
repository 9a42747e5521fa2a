// What the sample says of each backend, in the terms that every step of a training run reads.
import { costUsd } from '../../../crds/price';
import { clamp, mean } from '../../../predictors/numerics/vectors';
import type { FittedHead } from '../../../predictors/taught/fit-heads';
import type { Goal } from './fitted-policy';
import type { Predictions } from './lagrangian';
import type { TimedSample } from '../sample/columns';

/** The judge reads its instructions, the prompt and the answers, cut to a length, and writes a grade for each. */
export const JUDGE_TOKENS = { instructions: 150, longestText: 1500, perGrade: 4 };
const USUAL_INPUT_TOKENS = 256;

export interface Evidence extends FittedHead {
  isReference: boolean;
  /** Its predicted grade and cost for each row. */
  predicted: Predictions;
  /** As shares of the cost of an average request to the reference: its own, and that of one more answer in an audition. */
  cost: number;
  auditionCost: number;
}

export interface Findings {
  /** Follows the goal's backends. */
  all: Evidence[];
  reference: Evidence;
  /** What the judge costs before it reads any answer, on the same scale. */
  judgeCost: number;
}

export function findingsOf(heads: FittedHead[], sample: TimedSample, { backends, judgePrice }: Goal): Findings {
  const referenceAt = sample.columns.indexOf(sample.reference);
  const input = sample.inputTokens.length > 0 ? mean(sample.inputTokens) : USUAL_INPUT_TOKENS;
  const usualUsd = heads.map(({ head }, at) => costUsd(backends[at].price, input, head.meanTokens));
  // Nothing is cheaper than a free reference, and a tiny unit says so.
  const unit = Math.max(1e-12, usualUsd[referenceAt]);
  const { instructions, longestText, perGrade } = JUDGE_TOKENS;
  const levels = heads[referenceAt].differences.map((grade) => clamp(grade, 0, 1));
  const all = heads.map((fitted, at): Evidence => {
    const isReference = at === referenceAt;
    const grades = isReference ? levels : fitted.differences.map((difference, row) => levels[row] + difference);
    const usd = fitted.tokens.map((tokens, row) => costUsd(backends[at].price, sample.inputTokens[row], tokens));
    const judging = costUsd(judgePrice, Math.min(longestText, fitted.head.meanTokens), perGrade);
    const cost = Math.max(1e-12, usualUsd[at]) / unit;
    return { ...fitted, isReference, predicted: { grades, usd, shift: 0 }, cost, auditionCost: cost + judging / unit };
  });
  return {
    all,
    reference: all[referenceAt],
    judgeCost: costUsd(judgePrice, instructions + Math.min(longestText, input), 0) / unit,
  };
}
