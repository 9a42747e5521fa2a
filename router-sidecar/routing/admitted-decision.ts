import { dataName } from '../../crds/complete-spec';
import type { BackendConfig, Endpoint } from '../../crds/router-config';
import { Attempt } from '../admit/attempt';
import type { PlannedReservation, RetryState } from '../admit/retry-state';
import { NO_CHARGE } from '../ledger/ledger';
import type { Charge } from '../ledger/spend';
import type { Booking } from '../replicas/booking';
import {
  blamesRequest,
  type Decision,
  type Destination,
  type Failure,
  type Forecast,
  type Outcome,
  type Timing,
} from '../values/decision';
import { Refusal } from '../values/refusal';
import type { Cancellation } from '../values/request';
import { COUNTS_TOWARD_FLOOR, DETACHED, JUDGED, ON_SIDE, TEACHES, type Ticket } from '../values/ticket';
import { describeUnusable } from './backend-problems';
import type { DetachedDecisions } from './detached-decisions';
import { redirectFeedback } from './feedback';
import { groundsOf } from './grounds';
import { forecastOf, type Plan } from './plan';
import { priceOf } from './price-of';
import type { Services } from './services';
import { conclude, NO_USAGE, soundUsage } from './settle';
import type { RequestTracker } from './workloads/request-tracker';

export class AdmittedDecision implements Decision {
  readonly wantsAnswer: boolean;
  forecast: Forecast;
  #reserved: PlannedReservation<Plan>;
  #attempt: Attempt;
  #id: string | undefined;
  /** Those of failed attempts that may have reached the caller, as one does with a keep-alive. */
  #earlierIds: string[] | undefined;
  #flags: number;
  #settled = false;
  #queuedMs: number;
  readonly #bookedUsd: number;
  readonly #explored: boolean;

  constructor(
    private readonly retryState: RetryState<Plan>,
    reserved: PlannedReservation<Plan>,
    private readonly askedAt: number,
    private readonly services: Services,
    private readonly detached: DetachedDecisions,
    private readonly bookings: Booking[],
    private readonly tracker: RequestTracker,
    private readonly cancellation?: Cancellation,
  ) {
    const { plan, reservation } = (this.#reserved = reserved);
    const { target, takenAt } = reservation;
    const { policy, request, ranking, order, shadowChoice } = plan;

    this.#attempt = new Attempt(reserved, retryState, services);
    this.forecast = forecastOf(plan, target);
    this.#queuedMs = takenAt - askedAt;
    this.#bookedUsd = ranking?.costUsd[target.index] ?? 0;
    this.#explored = target === ranking?.explored;
    const isJudged = !request.internal && policy.quality.wantsAnswer(plan, target);
    this.wantsAnswer = isJudged || request.internal === true;
    this.#flags = (request.pinned === undefined ? COUNTS_TOWARD_FLOOR : 0) | TEACHES | (isJudged ? JUDGED : 0);
    if (request.side) this.#flags |= ON_SIDE[request.side];
    const constraints = { order, shadowChoice, wasBound: plan.binding !== undefined };
    if (ranking) policy.selector.admitted(ranking, target, request.inputTokens, constraints, takenAt);
    if (request.preemptible) return;
    services.retries.earn();
    services.admission.preemption.relieve(target.server);
  }

  get id(): string {
    return (this.#id ??= this.services.seals.seal(this.#ticket()));
  }

  get target(): Destination {
    return this.#attempt.target;
  }

  get backend(): BackendConfig {
    return this.#attempt.target.config;
  }

  get endpoint(): Endpoint {
    return this.#attempt.pod.endpoint;
  }

  get outputCap(): number | undefined {
    return this.#reserved.reservation.outputCap;
  }

  get priority(): number | undefined {
    return this.#reserved.plan.priority;
  }

  get shadowChoice(): string | undefined {
    return this.#reserved.plan.shadowChoice?.config.name;
  }

  ranking(): string[] {
    return this.#reserved.plan.order.map(({ config }) => config.name);
  }

  alternativeEndpoints(): Endpoint[] {
    return this.#attempt.pods.slice(1).map(({ endpoint }) => endpoint);
  }

  async failOver(failure: Failure): Promise<boolean> {
    if (this.#reserved.reservation.settled) return false;
    const { retryState, services } = this;
    const { target, pod } = this.#attempt;
    if (!blamesRequest(failure.kind))
      target.support.lastFailure.failed(failure, services.clock.wall(), this.#isPreemptible);
    if (failure.unusable) services.warn(describeUnusable(target.config.name, failure));
    if (this.#isPreemptible) {
      services.admission.preemption.failed(target.server, failure);
      this.settle({ result: 'failed', usage: failure.usage ?? NO_USAGE });
      return false;
    }
    const failedAt = services.clock.now();
    this.#attempt.failed(failure);
    services.observer.attemptFailed?.(target.config.name, failure);
    retryState.failed.push({ target, pod, kind: failure.kind });
    const usd = failure.usage ? priceOf(target.config.price, soundUsage(failure.usage)) : 0;
    this.#leave({ usd, baselineUsd: 0 });
    if (usd > 0) services.observer.reportedLate?.(target.config.name, usd, 0);

    const reserved = retryState.hasAttemptsLeft ? await this.#nextReservation() : undefined;
    this.#queuedMs += services.clock.now() - failedAt;
    if (reserved && this.#settled) services.ledger.settle(reserved.reservation, NO_CHARGE);
    if (!reserved || this.#settled) {
      const result = this.cancellation?.cancelled ? 'cancelled' : blamesRequest(failure.kind) ? 'rejected' : 'failed';
      this.settle({ result, usage: NO_USAGE });
      return false;
    }
    this.#reserved = reserved;
    this.#attempt = new Attempt(reserved, retryState, services);
    if (this.#id) (this.#earlierIds ??= []).push(this.#id);
    this.#id = undefined;
    this.forecast = forecastOf(reserved.plan, reserved.reservation.target);
    if (this.#earlierIds) void redirectFeedback(this.#earlierIds, this.id, reserved.plan.policy, services);
    return true;
  }

  firstToken(): void {
    if (this.#isPreemptible) return;
    this.#attempt.firstToken();
    this.#timeFirstToken(this.services.clock.now());
  }

  remember(keys: string[], ttlMs?: number): Promise<void> {
    if (this.#isPreemptible) return Promise.resolve();
    const { rolloutDraw } = this.#reserved.plan.request;
    const binding = { backend: this.backend.name, address: this.endpoint.address, rolloutDraw };
    return this.services.conversations.bind(this.#reserved.plan.policy.prefix, keys, binding, ttlMs);
  }

  nameReply(replyId: string): Promise<void> | undefined {
    const { policy } = this.#reserved.plan;
    if (!policy.spec.learning.feedbackByReplyId || this.#isPreemptible) return undefined;
    return redirectFeedback([replyId], this.id, policy, this.services);
  }

  detach(): Promise<void> {
    this.#flags |= DETACHED;
    this.#id = undefined;
    return this.detached.keep(this, this.#reserved, this.#attempt);
  }

  /** For a detached decision that another router has settled. */
  forget(): void {
    this.#settled = true;
    this.#leave(NO_CHARGE);
  }

  settle(outcome: Outcome, reported?: Timing): void {
    if (this.#settled) return;
    if (outcome.result === 'completed') this.#served();
    if (this.#isPreemptible) return this.#settleAsLearning(outcome);
    if (outcome.pending) return this.#awaitResult(outcome.pending);
    this.#settled = true;
    const { services, forecast } = this;
    const { plan, reservation } = this.#reserved;
    const { policy, request, shadowChoice, forecasts } = plan;
    const { target } = reservation;
    const { result } = outcome;
    const attempt = this.#attempt;
    // Between attempts nothing is being used.
    const usage = reservation.settled ? NO_USAGE : soundUsage(outcome.usage);
    const now = services.clock.now();
    // Nothing was answered, so feedback on this id would say nothing about the model.
    if (result === 'failed' || result === 'rejected') this.#flags &= ~(TEACHES | COUNTS_TOWARD_FLOOR);
    if (!reservation.settled) attempt.recordHealth(outcome);
    if (result === 'completed') target.truncation.observe(request, usage.inputTokens, now);

    const firstTokenMs = reported?.firstTokenMs ?? (attempt.firstTokenAt && attempt.firstTokenAt - attempt.startedAt);
    const firstTokenSeconds = firstTokenMs === undefined ? undefined : firstTokenMs / 1000;
    if (reported?.firstTokenMs) this.#timeFirstToken(attempt.startedAt + reported.firstTokenMs);
    const answerTokens = usage.outputTokens / (request.answers ?? 1);
    const seconds = (reported?.durationMs ?? now - attempt.startedAt) / 1000;
    if (result === 'completed' && answerTokens > 0) attempt.learnSpeed(answerTokens, seconds, firstTokenSeconds);
    for (const booking of this.bookings)
      booking.settle({ backend: target, seconds, queuedSeconds: this.#queuedMs / 1000, outputTokens: answerTokens });
    if (result === 'completed') reservation.quota?.settle(usage.inputTokens + usage.outputTokens);

    const ticket = this.#ticket();
    const cap = reservation.outputCap ?? request.maxOutputTokens ?? Infinity;
    const lengthRatio = (index: number): number => forecasts.outputTokens[index] / forecast.outputTokens || 1;
    const routed = request.pinned === undefined;
    const { conversationPrices } = policy;
    if (result === 'completed') conversationPrices.learn(plan, target, usage);
    const charge = conclude(policy, {
      ticket,
      result,
      usage,
      baselineUsage: conversationPrices.usageAt(policy.quality.baseline, target, plan, usage),
      price: target.config.price,
      index: target.index,
      answerTokens: answerTokens >= cap && usage.outputTokens <= forecast.outputTokens ? undefined : answerTokens,
      baselineRatio:
        routed && result !== 'failed' ? lengthRatio(policy.quality.baseline!.index) : Number(!request.internal),
      countedQuality: forecasts.quality[(shadowChoice ?? target).index],
    });
    if (routed) policy.traffic.spend(0, 0, priceOf(target.price, usage) - this.#bookedUsd, this.#explored);

    this.#leave(charge);
    const durationSeconds = (reported?.durationMs ?? now - this.askedAt) / 1000;
    this.tracker.ended(result, usage, priceOf(target.price, usage), durationSeconds, now);

    services.observer.settled?.({
      id: this.id,
      request,
      backend: target.config.name,
      model: dataName(target.config),
      result,
      usage,
      costUsd: charge.usd,
      baselineUsd: services.replicas.baselineOf(charge),
      forecast,
      explored: this.#explored,
      grounds: groundsOf(plan, target, this.retryState.failed.length),
      queuedSeconds: this.#queuedMs / 1000,
      firstTokenSeconds,
      durationSeconds,
      shadow: shadowChoice && {
        backend: shadowChoice.config.name,
        costUsd: priceOf(
          shadowChoice.price,
          conversationPrices.usageAt(shadowChoice, target, plan, usage),
          lengthRatio(shadowChoice.index),
        ),
        quality: forecasts.quality[shadowChoice.index],
      },
    });
    policy.quality.settled({ id: this.id, ticket, target }, plan, outcome, charge);
  }

  #timeFirstToken(at: number): void {
    const { target, startedAt } = this.#attempt;
    const { policy, request } = this.#reserved.plan;
    if (this.tracker.began(at)) policy.firstTokens.learn(target, request, (at - startedAt) / 1000, at);
  }

  /** Such a request has one attempt, belongs to no conversation, and leaves no mark on a backend's health or speed. */
  get #isPreemptible(): boolean {
    return this.#reserved.plan.request.preemptible === true;
  }

  #served(): void {
    const { target } = this.#attempt;
    target.support.lastFailure.answered(this.services.clock.wall());
    this.retryState.served(target, this.services.clock.now());
  }

  #settleAsLearning({ result, usage }: Outcome): void {
    this.#settled = true;
    const used = soundUsage(usage);
    const usd = priceOf(this.backend.price, used);
    if (result === 'completed') this.#reserved.reservation.quota?.settle(used.inputTokens + used.outputTokens);
    this.#leave({ usd, baselineUsd: 0, isLearning: true });
    this.#reserved.plan.policy.quality.spentOnLearning(usd);
    this.services.observer.backgroundEnded?.(this.backend.name, result, usd);
  }

  /** Nobody may ever ask for the result, so the slot is freed at once. The money stays reserved. */
  #awaitResult(key: string): void {
    if (this.#flags & DETACHED) return;
    const { plan, reservation } = this.#reserved;
    const { ledger } = this.services;
    ledger.freeSlot(reservation);
    void this.detach().then(() => ledger.onFreed?.(0));
    void this.detached.notePending(key, this.id, plan.policy);
  }

  #ticket(): Ticket {
    const { plan, reservation } = this.#reserved;

    const { target, serial, issuedAt } = reservation;
    return {
      router: this.services.state.router,
      serial,
      issuedAt,
      flags: plan.prompt ? this.#flags : this.#flags & ~TEACHES,
      backend: target.digest,
      ...plan.policy.quality.basisOf(target, plan),
      quality: this.forecast.quality,
      inputs: plan.forecasts.inputs,
    };
  }

  async #nextReservation(): Promise<PlannedReservation<Plan> | undefined> {
    const maxWaitMs = this.#reserved.plan.policy.maxWaitMs - this.#queuedMs;
    try {
      return await this.services.admission.admit(this.retryState, maxWaitMs, this.cancellation);
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  #leave(charge: Charge): void {
    this.#attempt.end();
    this.services.ledger.settle(this.#reserved.reservation, charge);
  }
}
