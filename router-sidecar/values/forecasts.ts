import type { Features } from '../../predictors/encoders/encoder';
import { pooled } from '../../predictors/numerics/pooled';
import type { Prediction, RoutingModel } from '../../predictors/predictor';

/** Round figures for a chat turn, used only until traffic has been measured. */
export const DEFAULT_INPUT_TOKENS = 256;
export const DEFAULT_OUTPUT_TOKENS = 256;
/** The variance of one grade about its prediction, when grades are right or wrong and seven in ten are right. */
export const GRADE_VARIANCE = 0.2;

/** A prompt, as a predictor has read it. */
export interface ReadPrompt {
  model: RoutingModel;
  features: Features;
  prediction: Prediction;
}

/** What is expected of each backend's answer to one request. Arrays follow the policy's backends. */
export interface Forecasts {
  /** After online corrections. */
  quality: Float64Array;
  /** Of all the answers asked for. */
  outputTokens: Float64Array;
  costUsd: Float64Array;
  /** The predictor's raw output, and each backend's index in it (-1 for a model that it has not seen). */
  prediction: Prediction;
  modelIndex: Int32Array;
  /** A 1, then the prompt's context: what online learning corrects over. */
  inputs: Float64Array;
  /** The cost that counts as 1: that of an average request to the backend with the best average quality. */
  referenceCostUsd: number;
}

/** All that is forecast for one request. */
export interface Outlook {
  expected: Forecasts;
  /** The same, less a margin of quality for what is not yet known. */
  cautious: Forecasts;
  /** Under auditions, 1 for the backends that have earned traffic. */
  proven?: Uint8Array;
}

/** A budget's period so far. */
export interface BudgetProgress {
  limitUsd: number;
  spentUsd: number;
  elapsedShare: number;
}

export const tables = (...lengths: number[]): Float64Array[] => lengths.map((length) => pooled(Float64Array, length));
