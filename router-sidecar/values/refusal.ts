export type RefusalCode =
  | 'invalid_request'
  | 'request_too_large'
  | 'invalid_api_key'
  | 'not_found'
  | 'upgrade_required'
  | 'thread_unsupported_request'
  | 'model_not_found'
  | 'context_length_exceeded'
  | 'no_capable_backend'
  | 'no_healthy_backend'
  | 'budget_exhausted'
  | 'capacity_exhausted'
  | 'rate_limit_exceeded'
  | 'unknown_decision'
  | 'duplicate_feedback'
  | 'upstream_error'
  | 'deadline_exceeded'
  | 'cancelled'
  | 'not_ready'
  | 'internal_error';

/** Why a request is not served. Each transport turns it into its own kind of error. */
export class Refusal extends Error {
  override name = 'Refusal';

  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly details: { param?: string; retryAfterMs?: number; workload?: string } = {},
  ) {
    super(message);
  }
}

/** Gives a refusal as a value, and throws any other error on. */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}
