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
  /** The name of the request's workload, which has a floor of its own. */
  workload?: string;
}

/** All that is forecast for one request. */
export interface Outlook {
  expected: Forecasts;
  /** The same, less a margin of quality for what is not yet known. */
  cautious: Forecasts;
  /** 1 for the backends that have earned traffic, and are expected to reach the floor's minimum on this prompt. */
  proven?: Uint8Array;
}

/** What auditions tell a quality floor. */
export interface TaughtPrices {
  /** The US dollars worth paying for a unit of quality. `chance` is uniform in 0..1. */
  usdPerQuality(chance: number, workload: string | undefined): number;
  /** Whether any backend but the reference has earned traffic. */
  isHandingOver(): boolean;
}

/** A budget's period so far. */
export interface BudgetProgress {
  limitUsd: number;
  spentUsd: number;
  elapsedShare: number;
}

export const tables = (...lengths: number[]): Float64Array[] => lengths.map((length) => pooled(Float64Array, length));
