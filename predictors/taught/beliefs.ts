// What a head's weights usually are, before any grade. The figures are from samples of public training splits.
import { columnMoments } from '../standard/column-moments';
import type { Belief } from './linear-posterior';

const UNKNOWN_DIFFERENCE: Belief = [-0.1, 0.4];
const UNKNOWN_GRADE: Belief = [0.7, 0.4];
/** How far a trained model's average paired difference is taken to be from the truth. Grades soon overrule one trained on other traffic. */
const TRAINED_SPREAD = 0.025;
const TRAINED_SLOPE: Belief = [0.9, 0.25];
/** Ridge regression understates its target, and on few rows it can do so many times over. */
const SIGNAL_SLOPE = 1.4;
/** Narrow, since held-out signals make each row count twice, and so a fitted slope is noisier than it looks. */
const SIGNAL_SPREAD = 0.3;
const LEVEL_SPREAD = 0.15;
/**
 * Long prompts and long answers save the most, so a cheap backend wins them, and it tends to lag more on just those. Its
 * lag grows by this share for each standard deviation of length.
 */
const LENGTH_EFFECT = 0.2;
/** The doubt about any such effect: this share of the backend's average lag, and this much besides. */
const EFFECT_SPREAD = 0.14;
const LEAST_EFFECT_SPREAD = 0.002;
/** An input that hardly varies in the sample must not swing the prediction for a prompt in which it does. */
const LEAST_LENGTH_SPREAD = 0.25;
const LEAST_SIGNAL_SPREAD = 0.01;

/** Follows `differenceInputs`. `difference` is the plain average of the paired differences, and `trainedDifference` that of a trained model. */
export function differenceBeliefs(
  inputs: number[][],
  difference: number,
  trainedDifference: number | undefined,
): Belief[] {
  const [, pooled = 0, own = 0, , size = 0, length = 0] = columnMoments(inputs).spreads;
  // Beside a trained model, the other inputs hold only what it missed.
  const trust = trainedDifference === undefined ? 1 : 0.25;
  const lag = Math.max(0, -difference) || 0;
  const doubt = LEAST_EFFECT_SPREAD + EFFECT_SPREAD * lag;
  const signal = (share: number, spread: number): Belief => [
    share * trust * SIGNAL_SLOPE,
    Math.max(SIGNAL_SPREAD, doubt / Math.max(LEAST_SIGNAL_SPREAD, spread)),
  ];
  const lengthy = (share: number, spread: number): Belief => {
    const unit = Math.max(LEAST_LENGTH_SPREAD, spread);
    return [(-share * trust * LENGTH_EFFECT * lag) / unit, doubt / unit];
  };
  return [
    trainedDifference === undefined ? UNKNOWN_DIFFERENCE : [trainedDifference, TRAINED_SPREAD],
    signal(1, pooled),
    signal(0.5, own),
    [0, LEVEL_SPREAD],
    lengthy(1, size),
    lengthy(0.5, length),
    TRAINED_SLOPE,
  ];
}

/** The same for the reference, whose head gives its grade, chiefly from the level of all grades. */
export function gradeBeliefs(trainedGrade: number | undefined): Belief[] {
  const isTrained = trainedGrade !== undefined;
  const none: Belief = [0, SIGNAL_SPREAD];
  const level: Belief = [isTrained ? 0 : SIGNAL_SLOPE, SIGNAL_SPREAD];
  return [
    isTrained ? [trainedGrade, TRAINED_SPREAD] : UNKNOWN_GRADE,
    none,
    none,
    level,
    [0, 0.03],
    [0, 0.05],
    TRAINED_SLOPE,
  ];
}

/** Follows `lengthInputs`, for a length as a share of the backend's mean. */
export function lengthBeliefs(isReference: boolean): Belief[] {
  return [
    [1, 0.5],
    [isReference ? 1 : 0.2, 0.4],
    [isReference ? 0 : 0.8, 0.4],
    [0, 0.1],
    [1, 0.3],
  ];
}
