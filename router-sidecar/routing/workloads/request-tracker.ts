import type { RatePermit } from '../../ledger/rate-limiter';
import type { Outcome, Usage } from '../../values/decision';
import { Refusal } from '../../values/refusal';
import type { RouteRequest } from '../../values/request';
import type { FirstTokenTargets } from './first-token-targets';
import type { Rollout } from './rollout';

/** Follows one request from its arrival, for its rate limit, its target for the first token and its side of a rollout. */
export class RequestTracker {
  #isTimed = false;

  constructor(
    private readonly request: RouteRequest,
    private readonly policy: { firstTokens: FirstTokenTargets; rollout: Rollout | undefined },
    private readonly permit: RatePermit | undefined,
    private readonly arrivedAt: number,
  ) {}

  refused(error: unknown, now: number): void {
    this.permit?.cancel();
    const code = error instanceof Refusal ? error.code : 'internal_error';
    this.policy.rollout?.ended(this.request, code === 'cancelled' ? 'cancelled' : 'failed');
    this.#neverBegan(['capacity_exhausted', 'no_healthy_backend'].includes(code), now);
  }

  /** True the first time. */
  began(at: number): boolean {
    if (this.#isTimed) return false;
    if (!this.request.internal) this.policy.firstTokens.count(this.request, at - this.arrivedAt);
    return (this.#isTimed = true);
  }

  ended(result: Outcome['result'], usage: Usage, usd: number, seconds: number, now: number): void {
    this.permit?.settle(usage.inputTokens + usage.outputTokens);
    this.policy.rollout?.ended(this.request, result, usd, seconds);
    if (result !== 'completed') this.#neverBegan(result === 'failed', now);
  }

  /** A stream that ends by its caller's doing is a miss only if the target had passed by then. */
  #neverBegan(isOurFault: boolean, now: number): void {
    const { streamed, workload } = this.request;
    if (streamed && (isOurFault || now - this.arrivedAt > (workload?.firstTokenMs ?? Infinity))) this.began(Infinity);
  }
}
