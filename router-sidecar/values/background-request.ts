import type { Decision, Outcome } from './decision';
import type { Cancellation, RouteRequest } from './request';

/** A call that the router makes for its own learning. The core admits it, and its maker carries it. */
export interface BackgroundRequest {
  request: RouteRequest;
  /** Always settles the decision. */
  run(decision: Decision, cancellation: Cancellation): Promise<Outcome>;
}

/** How the routing core reaches backends, which it cannot do itself. */
export interface BackendCaller {
  /** A caller's request again, free of anything that ties it to the caller. It must have a `source`. */
  replay(request: RouteRequest): BackgroundRequest;
  /** A chat completion body, without `model`. The deadline is in Unix milliseconds. */
  question(backend: string, body: Record<string, unknown>, deadline?: number): BackgroundRequest;
}
