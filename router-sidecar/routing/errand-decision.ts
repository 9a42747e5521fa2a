import type { BackendConfig, Endpoint } from '../../crds/router-config';
import type { PlannedReservation } from '../admit/admission';
import { Attempt } from '../admit/attempt';
import { RetryState } from '../admit/retry-state';
import type { Backend } from '../backends/backend';
import type { Decision, Failure, Forecast, Outcome } from '../values/decision';
import { forecastOf, type Plan } from './plan';
import type { Services } from './services';
import { NO_USAGE, priceOf, soundUsage } from './settle';

/** Long enough for a rate limit's window to move on, and short against the time that learning takes. */
const AFTER_FAILURE_MS = 5000;

/** A background request's reservation. It has one attempt, belongs to no conversation, and is paid for as learning. */
export class ErrandDecision implements Decision {
  readonly id = '';
  readonly wantsAnswer = true;
  readonly target: Backend;
  readonly backend: BackendConfig;
  readonly endpoint: Endpoint;
  readonly forecast: Forecast;
  readonly outputCap: number | undefined;
  readonly #attempt: Attempt;

  constructor(
    private readonly reserved: PlannedReservation<Plan>,
    private readonly services: Services,
  ) {
    const { plan, reservation } = reserved;
    this.#attempt = new Attempt(reserved, new RetryState(() => plan, services.retries, Infinity), services);
    this.target = reservation.target;
    this.backend = this.target.config;
    this.endpoint = this.#attempt.pod.endpoint;
    this.forecast = forecastOf(plan, this.target);
    this.outputCap = reservation.outputCap;
  }

  async failOver({ kind, retryAfterMs = 0, usage = NO_USAGE }: Failure): Promise<boolean> {
    if (kind !== 'overflow' && kind !== 'declined')
      this.services.admission.spare.avoid(this.target, Math.max(AFTER_FAILURE_MS, retryAfterMs));
    this.settle({ result: 'failed', usage });
    return false;
  }

  settle({ result, usage }: Outcome): void {
    const { plan, reservation } = this.reserved;
    if (reservation.settled) return;
    const usd = priceOf(this.backend.price, soundUsage(usage));
    this.#attempt.end();
    this.services.ledger.settle(reservation, { usd, baselineUsd: 0, isLearning: true });
    plan.policy.teaching?.tallies.spent(usd);
    this.services.observer.backgroundEnded?.(this.backend.name, result, usd);
  }

  ranking(): string[] {
    return [this.backend.name];
  }

  alternativeEndpoints(): Endpoint[] {
    return [];
  }

  firstToken(): void {}

  async remember(): Promise<void> {}

  nameReply(): undefined {}

  async detach(): Promise<void> {
    throw new Error('an errand is carried by the router itself');
  }
}
