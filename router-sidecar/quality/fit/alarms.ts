// Keep watch: signs that a backend is no longer what its older grades say.
import { clamp } from '../../../predictors/numerics/vectors';
import type { FittedHead } from '../../../predictors/taught/fit-heads';
import type { FeedbackTally } from './fitted-policy';

/** In standard errors. The best of many possible moments is taken at every training run, so chance alone often reaches 2.5. */
const CERTAIN = 4.2;
const SUSPICIOUS = 2.9;
const LEAST_ROWS = 6;
const LEAST_EARLIER_ROWS = 20;
/** A smaller change is left to the averages. */
const LEAST_CHANGE = 0.08;
/** Grades that have always agreed would otherwise make two bad answers a certainty. */
const LEAST_NOISE = 0.1;
/** A suspicion that this many grades have not confirmed is dropped. */
const SUSPICION_ROWS = 80;
const LEAST_FEEDBACK = 20;
/** No grade in 0..1 varies more. */
const GRADE_VARIANCE = 0.25;

export interface Change {
  /** The last row from before it. */
  row: number;
  /** In the backend's paired difference. */
  size: number;
  isCertain: boolean;
}

/** The likeliest moment at which the residuals' mean moved: a change of either sign if certain, or a suspected fall. */
export function findChange({ residuals, noise }: FittedHead): Change | undefined {
  const rows = [...residuals.keys()].filter((row) => !Number.isNaN(residuals[row]));
  const total = rows.reduce((sum, row) => sum + residuals[row], 0);
  let [sum, squares, strongest] = [0, 0, SUSPICIOUS];
  let change: Change | undefined;
  for (let later = 1; later <= rows.length - LEAST_EARLIER_ROWS; later++) {
    const earlier = rows.length - later;
    sum += residuals[rows[earlier]];
    squares += residuals[rows[earlier]] ** 2;
    const size = sum / later - (total - sum) / earlier;
    if (later < LEAST_ROWS || Math.abs(size) < LEAST_CHANGE) continue;
    const variance = Math.max(LEAST_NOISE, noise, squares / later - (sum / later) ** 2);
    const strength = Math.abs(size) / Math.sqrt(variance * (1 / later + 1 / earlier));
    const isCertain = strength >= CERTAIN;
    if (strength <= strongest || !(isCertain || (size < 0 && later <= SUSPICION_ROWS))) continue;
    strongest = strength;
    change = { row: rows[earlier - 1], size, isCertain };
  }
  return change;
}

/**
 * How much worse callers find a backend than the judge does, beyond two standard errors. Callers may be sterner all
 * round, so the reference's surprise is taken off. Their grades are unpaired, and so can only make the router warier.
 */
export function feedbackDoubt(own: FeedbackTally | undefined, reference: FeedbackTally | undefined): number {
  if (!own || own.count < LEAST_FEEDBACK) return 0;
  // With little feedback on the reference, callers are taken to grade it roughly as the judge does.
  const referenceCount = (reference?.count ?? 0) + LEAST_FEEDBACK;
  const shortfall = (reference?.surprise ?? 0) / referenceCount - own.surprise / own.count;
  return clamp(shortfall - 2 * Math.sqrt(GRADE_VARIANCE * (1 / own.count + 1 / referenceCount)), 0, 1);
}
