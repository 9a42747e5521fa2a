// What the quality subsystem needs of the router around it. It imports nothing from routing.
import type { BackendConfig } from '../../crds/router-config';
import type { Random } from '../../predictors/numerics/random';
import type { Backend } from '../backends/backend';
import type { Ledger } from '../ledger/ledger';
import type { Notes } from '../state/notes';
import type { Once } from '../state/once';
import type { SharedState } from '../state/shared-state';
import type { BackendCaller, BackgroundRequest } from '../values/background-request';
import type { Clock } from '../values/clock';
import type { Forecasts, ReadPrompt } from '../values/forecasts';
import type { CoreObserver } from '../values/observer';
import type { RouteRequest } from '../values/request';
import type { Outcome } from '../values/decision';
import type { RunTraining } from './fit/training-job';

/** What is read of a request's plan. */
export interface PlannedRequest {
  readonly request: RouteRequest;
  readonly prompt: ReadPrompt | undefined;
  readonly forecasts: Forecasts;
  /** Whether routing chose the backend, and not the caller. */
  readonly isRouted: boolean;
  /** The backends that passed the filters, healthy or not. */
  readonly fitting: Backend[];
  /** The routes that said where this prompt may go. They are only compared. */
  readonly routes: object | undefined;
  /** Whether the prompt, asked in this way, may also go to this backend. */
  allowsBeside(backend: BackendConfig, request: RouteRequest): boolean;
}

/** The router's calls for its own learning. */
export interface BackgroundCalls {
  /** Undefined in a router that cannot reach backends. It still follows a fitted policy that is stored. */
  readonly caller: BackendCaller | undefined;
  hasSpareRoom(backend: Backend): boolean;
  /** Sends a request at the lowest priority. Undefined if the backend had no room in time, or may no longer see it. */
  start(
    background: BackgroundRequest,
    backend: string,
    plan: PlannedRequest,
    patienceMs: number,
  ): Promise<{ backend: Backend; outcome: Promise<Outcome>; cancel(): void } | undefined>;
  /** Asks a question that queues as a caller's request does. It rejects with a `Refusal`. */
  ask(backend: string, body: Record<string, unknown>): Promise<Outcome>;
}

export interface QualityHost {
  readonly clock: Clock;
  readonly random: Random;
  readonly observer: CoreObserver;
  readonly state: SharedState;
  readonly notes: Notes;
  readonly once: Once;
  readonly ledger: Pick<Ledger, 'allowance'>;
  readonly backgroundRequests: BackgroundCalls;
  readonly train: RunTraining | undefined;
  warn(message: string, details?: Record<string, unknown>): void;
}
