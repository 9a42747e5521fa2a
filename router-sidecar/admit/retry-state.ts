import type { Backend } from '../backends/backend';
import type { Pod } from '../backends/pod';
import type { Order, Reservation } from '../ledger/ledger';
import type { Binding } from '../values/binding';
import { blamesRequest, type Failure } from '../values/decision';
import { Refusal } from '../values/refusal';
import { apiAt, type RouteRequest } from '../values/request';
import { compareTiers, type Tier } from '../values/tier';
import type { RetryBudget } from './retry-budget';

/** Pods of one server often fail alike, so after this many, set by judgement, the other backends come first. */
const PODS_BEFORE_OTHER_BACKENDS = 2;

const blamesPod = (kind: Failure['kind']): boolean => kind === 'fault' || kind === 'busy';

/** What admission reads of a request's plan. Arrays follow the policy's backends. */
export interface AdmissionPlan extends Order {
  request: RouteRequest;
  /** The targets that may serve it, best first. */
  order: Backend[];
  tiers: Tier[];
  costUsd: Float64Array;
  binding: Binding | undefined;
  maxAttempts: number;
}

/** A reservation, with the plan that it was made under. */
export interface PlannedReservation<Plan extends AdmissionPlan = AdmissionPlan> {
  plan: Plan;
  reservation: Reservation;
}

/** Where a request may still go, as its attempts fail. */
export class RetryState<Plan extends AdmissionPlan = AdmissionPlan> {
  readonly failed: { target: Backend; pod: Pod; kind: Failure['kind'] }[] = [];
  /** Whether it still waits for the backend that holds its conversation. */
  loyal = true;

  constructor(
    /** Gives the plan under the configuration that is in service now. */
    readonly plan: () => Plan,
    readonly retries: RetryBudget,
    /** The caller's, on the steady clock. */
    readonly deadline: number,
  ) {}

  get bound(): Backend | undefined {
    const { binding, order } = this.plan();
    return this.loyal && binding ? order.find(({ config }) => config.name === binding.backend) : undefined;
  }

  /** Whether it carries state that its conversation's backend made, so that waiting for that one is best. */
  get isTied(): boolean {
    return this.plan().request.stateful === true;
  }

  /** A refusal in unknown words is worth one more try. If that one is refused too, the fault is the caller's. */
  get hasAttemptsLeft(): boolean {
    const { failed } = this;
    const doubted = failed.findIndex(({ kind }) => kind === 'refused');
    const isConfirmed = doubted >= 0 && failed.slice(doubted + 1).some(({ kind }) => blamesRequest(kind));
    return failed.length < this.plan().maxAttempts && !isConfirmed;
  }

  /** Call it when a backend has served the request, which shows that those that refused it were at fault. */
  served({ support }: Backend, now: number): void {
    const { shape, stateful } = this.plan().request;
    if (shape === undefined) return;
    support.shapes.served(shape);
    // Another backend's state is refused for what it is, whatever the request's shape.
    if (stateful) return;
    for (const { target, kind } of this.failed)
      if (kind === 'refused' || kind === 'declined') target.support.shapes.refused(shape, now);
  }

  /** The targets to ask now, best first. Worse tiers and ejected ones appear only when there is nothing else. */
  choices(now: number): Backend[] {
    const { failed, bound } = this;
    const { order, tiers, maxAttempts } = this.plan();
    // Another backend would only refuse its state, with an error that no client retries.
    if (failed.length === 0 && this.isTied && bound && bound.server.health.pausedUntil > now) return [];
    let choices: Backend[] = [];
    let areHealthy = false;
    for (const target of order) {
      if (target.server.health.pausedUntil > now || (failed.length > 0 && this.#isRuledOut(target))) continue;
      const isHealthy = this.#isHealthy(target, now);
      if (isHealthy === undefined) continue;
      if (isHealthy && target === bound) {
        choices = [bound];
        break;
      }
      const rank = choices[0]
        ? Number(areHealthy) - Number(isHealthy) || compareTiers(tiers[target.index], tiers[choices[0].index])
        : -1;
      if (rank < 0) [choices, areHealthy] = [[], isHealthy];
      if (rank <= 0) choices.push(target);
    }
    if (failed.length === 0) return choices;
    const enough = failed.length + 1 >= maxAttempts ? 1 : PODS_BEFORE_OTHER_BACKENDS;
    const worn = ({ server }: Backend): number => {
      const here = failed.filter(({ target }) => target.server.health === server.health);
      return Number(here.length >= enough || here.some(({ kind }) => kind === 'refused'));
    };
    if (bound && worn(bound)) {
      this.loyal = false;
      return this.choices(now);
    }
    return choices.sort((a, b) => worn(a) - worn(b));
  }

  /** The one that serves when the budget is spent. A conversation does not keep a dearer backend then. */
  cheapest(choices: Backend[]): Backend {
    const { order, costUsd } = this.plan();
    const candidates = choices[0] === this.bound ? order : choices;
    return candidates.reduce((a, b) => (costUsd[b.index] < costUsd[a.index] ? b : a));
  }

  /** The pods worth trying: the healthy ones, or else all that are left. A retry avoids those that just failed others. */
  pods(target: Backend, now: number): Pod[] {
    const left = target.server.queue.pods.filter((pod) => this.#isOpen(pod, target));
    const healthy = left.filter(
      (pod) => pod.accepts(now, this.plan().request.shape) && !(pod.breaker.suspect && this.failed.length > 0),
    );
    return healthy.length > 0 ? healthy : left;
  }

  /** Why `choices` is empty. */
  refusal(now: number): Refusal {
    const { bound } = this;
    const pauses = (this.isTied && bound ? [bound] : this.plan().order)
      .map(({ server }) => server.health.pausedUntil - now)
      .filter((ms) => ms > 0);
    if (pauses.length === 0)
      return new Refusal('no_healthy_backend', 'no backend is left to try', { retryAfterMs: 1000 });
    const retryAfterMs = Math.ceil(Math.min(...pauses));
    const message = `every backend that can serve this request has asked for a pause; the first ends in ${Math.ceil(retryAfterMs / 1000)} s`;
    return new Refusal('capacity_exhausted', message, { retryAfterMs });
  }

  /** Undefined when it has no pod that may be tried. One that awaits a replica is waited for only if no other can serve. */
  #isHealthy(target: Backend, now: number): boolean | undefined {
    if (target.server.awaitsReplica) return false;
    const isRetry = this.failed.length > 0;
    const { request } = this.plan();
    const speaks = target.support.takes(apiAt(target, request), request.shape, now);
    let isHealthy: boolean | undefined;
    for (const pod of target.server.queue.pods) {
      const isDoubtful = isRetry && pod.breaker.ejected;
      // A retry on a pod that is working is always allowed. Only those on failing pods can multiply an outage.
      if (!this.#isOpen(pod, target) || (isDoubtful && !this.retries.available)) continue;
      if (speaks && !isDoubtful && pod.accepts(now, request.shape)) return true;
      isHealthy = false;
    }
    return isHealthy;
  }

  /** A pod that failed a request is closed to its other variants too. One that only refused it may take it another way. */
  #isOpen(pod: Pod, { support }: Backend): boolean {
    if (this.plan().request.endpointSubset?.has(pod.endpoint.address) === false) return false;
    return !this.failed.some(
      (tried) => tried.pod === pod && (tried.target.support === support || blamesPod(tried.kind)),
    );
  }

  #isRuledOut({ config, support }: Backend): boolean {
    const { inputTokens, longestInputTokens = inputTokens } = this.plan().request;
    const window = config.contextWindow ?? Infinity;
    return this.failed.some(({ target: tried, kind }) => {
      if (tried.support === support) return !blamesPod(kind);
      return kind === 'overflow' && window <= (tried.config.contextWindow ?? longestInputTokens);
    });
  }
}
