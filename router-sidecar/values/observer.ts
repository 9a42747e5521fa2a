import type { Failure, Forecast, Outcome, Usage } from './decision';
import type { RouteRequest } from './request';
import type { AuditionResult } from './teaching-status';

/** Why a request went where it did. */
export interface Grounds {
  cause:
    'ranked' | 'named' | 'conversation' | 'failover' | 'passed-over' | 'explored' | 'shadow' | 'only' | 'only-proven';
  route?: string;
  /** The other backend that is most worth comparing it with. */
  rival?: { backend: string; quality: number; costUsd: number };
}

export interface Settlement {
  id: string;
  request: RouteRequest;
  backend: string;
  model: string;
  result: Outcome['result'];
  usage: Usage;
  costUsd: number;
  /** What the backend with the best average quality would have cost. */
  baselineUsd: number;
  forecast: Forecast;
  explored: boolean;
  /** Absent for a decision that another router made. */
  grounds?: Grounds;
  /** Time spent queued in the router, then until the first token, and in all. */
  queuedSeconds: number;
  firstTokenSeconds?: number;
  durationSeconds: number;
  /** In shadow mode, what routing would have done. */
  shadow?: { backend: string; costUsd: number; quality: number };
}

export interface Grade {
  id: string;
  backend: string;
  model: string;
  quality: number;
  predictedQuality: number;
  source: 'score' | 'thumb' | 'judge';
  /** The judge's grade of the same answer, which this one overrules. */
  replaces?: number;
}

/** What the core tells metrics and logs. */
export interface CoreObserver {
  settled?(settlement: Settlement): void;
  /** A decision that had expired cost this much more than its forecast. */
  reportedLate?(backend: string, costUsd: number, baselineUsd: number): void;
  attemptFailed?(backend: string, failure: Failure): void;
  graded?(grade: Grade): void;
  auditioned?(result: AuditionResult): void;
  /** A replay or a verdict has been paid for. */
  backgroundEnded?(backend: string, result: Outcome['result'], costUsd: number): void;
  /** This router made a fitted policy. */
  trained?(seconds: number): void;
  synced?(succeeded: boolean, seconds: number): void;
  warn?(message: string, details?: Record<string, unknown>): void;
}
