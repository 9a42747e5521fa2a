// The routing core's face to the transports, the CLI and the simulator.
import type { RouterConfig } from '../../crds/router-config';
import type { RoutingModel } from '../../predictors/predictor';
import type { RouteMatcher } from '../filter/route-matcher';
import type { Decision, Feedback, Outcome, Timing } from '../values/decision';
import type { LoadSnapshot } from '../values/load-snapshot';
import type { Place } from '../values/place';
import type { Refusal } from '../values/refusal';
import type { Cancellation, RouteRequest } from '../values/request';
import type { RolloutSide } from '../values/rollout';
import type { Choice, JudgeView, ShownPair } from '../quality/review/review-queue';
import type { CoreStatus } from '../values/status';
import type { TeachingStatus } from '../values/teaching-status';

export interface BackendExplanation {
  backend: string;
  model: string;
  /** Why it cannot serve this request, if it cannot. */
  filtered?: string;
  quality: number;
  outputTokens: number;
  costUsd: number;
  waitSeconds: number;
  /** For a workload with a target for it. */
  firstTokenSeconds?: number;
  /** For a conversation's opening turn, what its average turn would cost. The score then weighs this in place of `costUsd`. */
  averageTurnUsd?: number;
  /** The parts of the score. */
  bonus: number;
  waitPenalty: number;
  capacityMultiplier: number;
  score: number;
}

export interface Explanation {
  chosen?: string;
  route?: string;
  workload?: string;
  side?: RolloutSide;
  qualityMultiplier: number;
  budgetMultiplier: number;
  /** Best first, with the filtered ones last. */
  backends: BackendExplanation[];
  teaching?: TeachingStatus;
}

/** Methods reject with a `Refusal`. */
export interface RoutingCore {
  /** Takes effect for every attempt not yet admitted; those in flight finish as they began. Waits briefly for stored state. */
  configure(
    config: RouterConfig,
    model: RoutingModel,
    routes?: RouteMatcher,
    backendKeys?: Record<string, string>,
    clientKeyNames?: string[],
  ): Promise<void>;
  observeLoad(snapshot: LoadSnapshot): void;
  /** Filters, predicts, selects and admits, queueing for a slot if it must. */
  decide(request: RouteRequest, cancellation?: Cancellation): Promise<Decision>;
  /** Assigns the requests jointly where the objective allows. It does not queue. */
  decideBatch(requests: RouteRequest[]): Promise<(Decision | Refusal)[]>;
  /** The router's own question to a judge or a router LLM, under that backend's limit and the budget. */
  ask(backend: string, body: Record<string, unknown>, cancellation?: Cancellation): Promise<Outcome>;
  /** Changes nothing. */ explain(request: RouteRequest): Promise<Explanation>;
  /** Where the request would be sent, best first; empty if nowhere. Changes nothing. */
  preview(request: RouteRequest): Promise<Place[]>;
  /** Where a key given to `Decision.remember` points, unless that backend has left the policy. */
  locate(key: string): Promise<Place | undefined>;
  /** Settles a decision that was left `pending` under this key. Only the first call, on any router, counts. */
  collect(key: string, outcome: Outcome, timing?: Timing): Promise<void>;
  /** Settles a detached decision made by any router of the policy. */
  report(id: string, outcome: Outcome, timing?: Timing): Promise<void>;
  /** Accepted once for each decision, by any router of the policy. */
  feedback(id: string, feedback: Feedback): Promise<void>;
  /** Checks the key of each backend that no request has used lately, so that status can name one that is refused. */
  checkKeys(refusesKey: (place: Place) => Promise<boolean | undefined>): Promise<void>;
  /** A pair that waits for a person, and how many do. */
  nextReview(reviewer: string): Promise<{ pair?: ShownPair; waiting: number }>;
  /** Accepted once for each pair, by any router of the policy. Only then is the judge's view given. */
  review(id: string, choice: Choice): Promise<JudgeView>;
  status(): CoreStatus;
  /** Flushes what was learned and stops the timers. */
  close(): Promise<void>;
}
