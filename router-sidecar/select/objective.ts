import type { BackendConfig } from '../../crds/router-config';
import type { OpenRecord } from '../state/shared-record';
import type { SharedState } from '../state/shared-state';
import type { BudgetProgress, Forecasts, TaughtPrices } from '../values/forecasts';
import type { CoreStatus, Trouble } from '../values/status';

/** Where an unreachable floor leaves the multiplier: a point of quality is then worth one reference cost. */
export const MAX_QUALITY_MULTIPLIER = 100;

/** One request's estimates. Arrays follow the backends that the objective was created with. */
export interface Estimates extends Omit<Forecasts, 'outputTokens' | 'inputs'> {
  /** 1 where the backend passed the filters. */
  eligible: Uint8Array;
  /** The quadratic form xᵀA⁻¹x, with no square root. */
  uncertainty: Float64Array;
  /** OmniRouter's quality multiplier, in reference costs per unit of quality. */
  qualityMultiplier: number;
  budget?: BudgetProgress;
}

/** A request that waits to be assigned with others. */
export interface BatchMember {
  estimates: Estimates;
  waitPenalty: Float64Array;
  /** The backend that it would get on its own. */
  first: number;
}

/** What an objective may judge its promise by. */
export interface QualitySummary {
  /** The best average of any selected backend, and whether a trained model picks among them by prompt. */
  bestQuality: number;
  trained: boolean;
  recent: CoreStatus['quality'];
}

/** Only `score` is required. An objective that has state keeps it to itself, behind the other members. */
export interface Objective {
  /**
   * Writes a finite score for each eligible backend; higher is better. Differences are of order 1, so that
   * the waiting penalty and the capacity multipliers, which the core subtracts, weigh the same under every objective.
   */
  score(estimates: Estimates, scores: Float64Array): void;
  /** US dollars worth paying for a unit of quality, which sets `qualityMultiplier`. `chance` is in 0..1. */
  price?(estimates: Estimates, chance: number, isDecision: boolean): number;
  /** The same, as the fleet's recent requests set it. */
  readonly currentPrice?: number;
  /** Called once for each real decision, and not for explanations, so that an objective can calibrate itself. */
  observe?(estimates: Estimates, chosen: number): void;
  /** A routed request was answered, and later perhaps graded. A better grade replaces the `believed` one. */
  served?(predictedQuality: number): void;
  graded?(believed: number, quality: number): void;
  /** Gives each request a backend, or -1, taking them out of `freeSlots`. */
  assign?(batch: BatchMember[], freeSlots: number[]): ArrayLike<number>;
  trouble?(summary: QualitySummary): Trouble | undefined;
  /** True while no backend is thought good enough, so that those written off deserve another try. */
  readonly outOfReach?: boolean;
  /** True if it spreads the budget over the period itself. */
  readonly pacesBudget?: boolean;
}

export type PricedBackend = Pick<BackendConfig, 'name' | 'model' | 'price' | 'capacity' | 'variantOf'> &
  Partial<Pick<BackendConfig, 'expected' | 'selected'>>;

export type ObjectiveBackend = PricedBackend & { fingerprint: string };

/** For an objective whose state the fleet shares. */
export interface Fleet {
  open: OpenRecord;
  /** Names the predictor and its context, since what was learned under one says nothing under another. */
  space: string;
  /** Present when auditions set the price of quality. */
  taught?: TaughtPrices;
  /** The floor of each workload that the policy names. */
  workloads?: { name: string; qualityFloor?: number }[];
  /** A model's average over the predictor's training data, if it was in them. */
  trainedQuality: (model: string) => number | undefined;
  state: Pick<SharedState, 'clock' | 'routers' | 'idleIntervalMs'>;
}
