// What the sample says of each backend, in the terms that every step of a training run reads.
import { costUsd } from '../../../crds/price';
import { clamp, mean } from '../../../predictors/numerics/vectors';
import type { FittedHead } from '../../../predictors/taught/fit-heads';
import type { BackendValues, Valuation } from '../estimate/valuation';
import { JUDGE_TOKENS } from '../judge/prompt';
import type { Goal } from './fitted-policy';
import { type Predictions, scaled } from './lagrangian';
import type { TimedSample } from '../sample/columns';

const USUAL_INPUT_TOKENS = 256;

export interface Evidence extends FittedHead {
  isReference: boolean;
  isFree: boolean;
  values: BackendValues;
  /** See `FittedBackend`. */
  leastShare: number;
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

export function findingsOf(
  heads: FittedHead[],
  sample: TimedSample,
  { backends, judgePrice, minimum }: Goal,
  valuation: Valuation,
): Findings {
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
    const { key } = backends[at];
    const values = valuation.of(key);
    // The minimum keeps out what is known to be bad, and not what is only valued with caution.
    const leastShare = isReference ? 0 : 1 - (1 - minimum) / values.scales.likely;
    const least = levels.map((level, row) =>
      !isReference && sample.rows[row].ineligible?.includes(key) ? Infinity : leastShare * level,
    );
    const predicted = { grades, usd, least, shift: 0 };
    return {
      ...fitted,
      isReference,
      isFree: usualUsd[at] === 0,
      values,
      leastShare,
      predicted,
      cost,
      auditionCost: cost + judging / unit,
    };
  });
  return {
    all,
    reference: all[referenceAt],
    judgeCost: costUsd(judgePrice, instructions + Math.min(longestText, input), 0) / unit,
  };
}

/** As more reviews may find them. A backend that only caution makes look poor is then still auditioned. */
export function hopedFor({ all, reference, judgeCost }: Findings): Findings {
  const hoped = all.map((backend) => {
    const scale = backend.values.scales.hoped;
    const predicted = scaled(backend.predicted, reference.predicted.grades, scale);
    return backend === reference ? backend : { ...backend, predicted, difference: scale * backend.difference };
  });
  return { all: hoped, reference, judgeCost };
}
