import type { BackendConfig, Endpoint } from '../../crds/router-config';

/** The parts of the input that have prices of their own. */
export interface CacheUse {
  cachedInputTokens?: number;
  cacheWriteTokens?: number;
  /** The part of `cacheWriteTokens` that is kept for an hour. */
  hourCacheWriteTokens?: number;
}

export interface Usage extends CacheUse {
  /** The whole prompt, cached or not. */
  inputTokens: number;
  outputTokens: number;
  /** As the reply names it. */
  serviceTier?: string;
}

/** Why an attempt failed before any content reached the caller. */
export interface Failure {
  /**
   * - `fault`: no connection, a time-out, a 5xx or an error event. The only kind that counts against the pod.
   * - `busy`: a 429, or the like.
   * - `overflow`: the prompt does not fit, so only a larger window is worth trying.
   * - `unsupported`: this backend lacks the route or the model, or rejects our key. Another backend may serve it.
   * - `declined`: it will not take this one request, which says nothing of its health. Another backend may serve it.
   * - `refused`: the same, in words that do not say whose fault it is. One other backend is tried.
   */
  kind: 'fault' | 'busy' | 'overflow' | 'unsupported' | 'declined' | 'refused';
  /** What happened, in the router's own words, since a server's may quote the prompt. */
  cause?: string;
  /** Set when every request to this backend would fail in the same way. */
  unusable?: 'KeyRefused' | 'NoCredit';
  /** Whether the request itself may have caused it, as when a chat template raises an error or a filter answers 403. */
  mayBeProvoked?: boolean;
  retryAfterMs?: number;
  /** What the backend charges for the attempt all the same. */
  usage?: Usage;
}

export const blamesRequest = (kind: Failure['kind']): boolean =>
  kind === 'overflow' || kind === 'declined' || kind === 'refused';

export interface ToolCall {
  name: string;
  arguments: string;
}

export interface Outcome {
  /** `rejected` is the caller's fault (a 4xx), and `failed` the backend's. */
  result: 'completed' | 'cancelled' | 'rejected' | 'failed';
  /** The backend's count, or else an estimate of what was used. */
  usage: Usage;
  /** The text of the answer and the tools that it calls, when `Decision.wantsAnswer`. */
  answer?: string;
  toolCalls?: ToolCall[];
  /** Whether a cap ended that answer. Known for chat completions only. */
  cutOff?: boolean;
  /** The whole reply, when the router asked a question of its own. */
  reply?: { status: number; body: Buffer | string };
  /** Set when the backend works on in the background: the key under which `RoutingCore.collect` gets the real outcome. */
  pending?: string;
  /** The endpoint that answered, when a gateway chose among several. */
  servedBy?: string;
}

export type Feedback = { quality: number } | { good: boolean };

/** As measured by a caller that talked to the backend itself. */
export interface Timing {
  firstTokenMs?: number;
  durationMs?: number;
}

export interface Forecast {
  quality: number;
  outputTokens: number;
  costUsd: number;
  waitSeconds: number;
}

/** How to call a backend, taken whole when a request is admitted, so that a key reaches only its own address. */
export interface Destination {
  readonly config: BackendConfig;
  readonly key: string | undefined;
  /** The changes to requests that this backend has been found to need. They are forgotten when it is edited. */
  readonly adaptations: Set<string>;
}

/** An admitted request. It holds a slot and a share of the budget until it is settled. */
export interface Decision {
  /** Sealed, and safe in a header. It describes the current attempt, so read it after any failover or `detach`. */
  readonly id: string;
  /** The current attempt's target and forecast; they change on failover. */
  readonly target: Destination;
  readonly backend: BackendConfig;
  readonly endpoint: Endpoint;
  readonly forecast: Forecast;
  /** A cap to send upstream, when the budget cannot cover an answer of unlimited length. */
  readonly outputCap?: number;
  /** Under a policy with workloads, the priority to send upstream in place of the caller's. Higher goes first. */
  readonly priority?: number;
  /** In shadow mode, the backend that routing would have chosen. */
  readonly shadowChoice?: string;
  /** Whether this answer is to be graded, and so must be read whole. */
  readonly wantsAnswer: boolean;
  /** The names of the eligible backends, best first. */
  ranking(): string[];
  /** The current backend's other usable endpoints, best first. */
  alternativeEndpoints(): Endpoint[];
  /**
   * Ends the current attempt and admits the next: another pod, then another backend.
   * False when none is left or allowed, and then the decision is already settled.
   */
  failOver(failure: Failure): Promise<boolean>;
  /** Marks the arrival of a stream's first content. */
  firstToken(): void;
  /** Binds later requests that name one of these keys in `continues` to this backend, on any router. */
  remember(keys: string[], ttlMs?: number): Promise<void>;
  /** Lets feedback name this decision by its reply's id. Undefined when the policy does not ask for that. */
  nameReply(replyId: string): Promise<void> | undefined;
  /** Releases the slot, books the cost and learns. Only the first call counts. */
  settle(outcome: Outcome): void;
  /** Hands the decision to a caller who will `report` it, perhaps to another router. Unreported, it expires. */
  detach(): Promise<void>;
}
