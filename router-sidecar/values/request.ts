import type { Api, Capability } from '../../crds/schema/backend';
import type { Destination } from './decision';
import type { RolloutSide } from './rollout';
import type { Workload } from './workload';

export interface Turn {
  role: string;
  text: string;
}

/** A request as the routing core sees it, whatever transport brought it. */
export interface RouteRequest {
  api: Api;
  /** What to route on: the user's words that state the task. It may be very long. */
  text: string;
  /** The text of every message, oldest first. */
  turns: Turn[];
  /** The body as the caller sent it. Kept only for a policy with a decision log. */
  body?: Record<string, unknown>;
  /** An estimate for all that is paid for as input: the whole prompt, or every input of a batch. */
  inputTokens: number;
  /** For a batch, the estimate for its longest input, which is what must fit a context window. */
  longestInputTokens?: number;
  /** The size of the body that is held while the request waits. */
  bytes?: number;
  /** The caller's cap on each answer, if any. It is 0 only when nothing is generated, as for embeddings. */
  maxOutputTokens?: number;
  /** What the caller allows the model for thinking. A cap must stay above it. */
  thinkingTokens?: number;
  /** How many answers the caller asked for (`n`); 1 if omitted. */
  answers?: number;
  needs: Capability[];
  /** Equal for requests with the same fields and of about the same size. See `shapeOf`. */
  shape?: string;
  /** Whether a backend that speaks the API may drop the start of a prompt that is too long. */
  truncates?: boolean;
  /** Whether it may be sent as a chat completion; if the policy allows that but the request does not, why. */
  translatable?: boolean;
  whyUntranslatable?: string;
  /** Whether that would leave out signed or encrypted reasoning. */
  losesReasoningInChat?: boolean;
  /** The service tier that the caller asks the provider for. */
  serviceTier?: string;
  /** The backend that must serve it, by name. */
  pinned?: string;
  /** When the caller named a model that several backends serve: all of them, `pinned` included. Any may serve it. */
  among?: string[];
  /** Backends that must not serve it, such as those already asked in a top-k call. */
  excluded?: string[];
  /** Keys given earlier to `Decision.remember`. The backend of the first that is known keeps the conversation. */
  continues?: string[];
  /** Whether it carries state, such as encrypted reasoning, that other backends are likely to refuse. */
  stateful?: boolean;
  /** Equal for requests that start alike, so that they can go to the pod that has the prefix cached. */
  prefixKey?: string;
  /** Whether the answer is streamed. */
  streamed?: boolean;
  /** Absent when the policy has no workloads, and on the router's own calls. */
  workload?: Workload;
  /** Under a rollout, its conversation's fixed draw from 0 up to 1. It is routed if that is below the share. */
  rolloutDraw?: number;
  /** Set by the core, on a request that has a draw. */
  side?: RolloutSide;
  /** Who is asking, for fair queueing. */
  caller?: string;
  /** The name of the client key whose budget pays, under `budget.perKey`. */
  payer?: string;
  /** The only endpoint addresses that may be used. */
  endpointSubset?: ReadonlySet<string>;
  /** Unix milliseconds after which the answer is of no use. */
  deadline?: number;
  /** Set on the router's own calls, to a judge or a router LLM. They are paid for, but not learned from or judged. */
  internal?: boolean;
  /** Set on those of them that have the lowest priority: they take only spare room, and give it up to any caller. */
  preemptible?: boolean;
  /** What a backend caller needs to send it again. Absent when it must not be. */
  source?: { body: Record<string, unknown> };
}

/** The adaptation of a server that lists no `apis`, and has answered 404 to this one but served a chat completion. */
export const lacksApi = (api: Api): string => `lacks ${api}`;

/** The API in which a backend is sent the request. */
export function apiAt(
  { config, adaptations }: Pick<Destination, 'config' | 'adaptations'>,
  request: RouteRequest,
): Api {
  const { api } = request;
  if (!request.translatable) return api;
  return (config.apis ? config.apis.includes(api) : !adaptations.has(lacksApi(api))) ? api : 'chat';
}

/** The caller's departure. Lighter than an AbortSignal, which costs more than a routing decision. */
export class Cancellation {
  cancelled = false;
  /** Set by whichever step is waiting. */
  onCancel: (() => void) | undefined;

  cancel(): void {
    if (this.cancelled) return;
    this.cancelled = true;
    this.onCancel?.();
  }
}
