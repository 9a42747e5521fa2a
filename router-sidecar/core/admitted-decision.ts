import { messageOf } from '../../crds/input-error';
import { costUsd } from '../../crds/price';
import type { BackendConfig, Endpoint } from '../../crds/router-config';
import type { Itinerary } from '../admit/itinerary';
import type { Seat } from '../admit/seats';
import { applyGrade } from '../learn/grade';
import { COUNTS_TOWARD_FLOOR, DETACHED, TEACHES, type Ticket } from '../learn/ticket';
import type { Plan } from '../select/plan';
import { Attempt } from './attempt';
import { bookAdmission, bookEnding, soundUsage } from './bookkeeping';
import type { Decision, Failure, Forecast, Outcome, Timing, Usage } from './decision';
import { Refusal } from './refusal';
import type { Cancellation } from './request';
import type { Services } from './services';

const NO_USAGE: Usage = { inputTokens: 0, outputTokens: 0 };

export class AdmittedDecision implements Decision {
  readonly wantsAnswer: boolean;
  forecast: Forecast;
  #attempt: Attempt;
  #id: string | undefined;
  #flags: number;
  #settled = false;
  /** False between attempts, and after the last. */
  #seated = true;
  #queuedMs: number;
  readonly #plan: Plan;
  readonly #bookedUsd: number;
  readonly #explored: boolean;

  constructor(
    private readonly itinerary: Itinerary,
    seat: Seat,
    private readonly askedAt: number,
    private readonly services: Services,
    private readonly cancellation?: Cancellation,
  ) {
    const plan = (this.#plan = itinerary.plan);
    const { judge } = plan.policy.spec.learning;
    this.#attempt = new Attempt(seat, itinerary, services);
    this.forecast = plan.forecast(seat.backend);
    this.#queuedMs = seat.takenAt - askedAt;
    this.#flags = (plan.routed ? COUNTS_TOWARD_FLOOR : 0) | (plan.described ? TEACHES : 0);
    this.#bookedUsd = this.forecast.costUsd;
    this.#explored = seat.backend === plan.explored;
    this.wantsAnswer = Boolean(
      judge && plan.described && services.judge?.hasRoom && services.random() < judge.sampleRate,
    );
    if (plan.routed) bookAdmission(plan, seat.backend, seat.takenAt);
    services.retries.earn();
  }

  get id(): string {
    return (this.#id ??= this.services.seals.seal(this.#ticket()));
  }

  get backend(): BackendConfig {
    return this.#attempt.backend.config;
  }

  get endpoint(): Endpoint {
    return this.#attempt.pod.endpoint;
  }

  get outputCap(): number | undefined {
    return this.#attempt.seat.outputCap;
  }

  get shadowChoice(): string | undefined {
    return this.#plan.shadowChoice?.config.name;
  }

  ranking(): string[] {
    return this.#plan.order.map(({ config }) => config.name);
  }

  alternativeEndpoints(): Endpoint[] {
    return this.#attempt.pods.slice(1).map(({ endpoint }) => endpoint);
  }

  async failOver(failure: Failure): Promise<boolean> {
    if (this.#settled || !this.#seated) return false;
    const { itinerary, services } = this;
    const { request, policy } = this.#plan;
    const { backend, pod } = this.#attempt;
    const failedAt = services.clock.now();
    backend.live.failed(pod, request.api, failure, failedAt);
    services.observer.attemptFailed?.(backend.config.name, failure);
    itinerary.failed.push({ backend, pod, kind: failure.kind });
    this.#leaveSeat();

    const seat = itinerary.failed.length < policy.spec.retry.maxAttempts ? await this.#nextSeat() : undefined;
    this.#queuedMs += services.clock.now() - failedAt;
    if (seat && this.#settled) services.admission.release(seat);
    if (!seat || this.#settled) {
      this.settle({
        result: this.cancellation?.cancelled ? 'cancelled' : failure.kind === 'overflow' ? 'rejected' : 'failed',
        usage: NO_USAGE,
      });
      return false;
    }
    this.#attempt = new Attempt(seat, itinerary, services);
    this.#seated = true;
    this.#id = undefined;
    this.forecast = this.#plan.forecast(seat.backend);
    return true;
  }

  firstToken(): void {
    const attempt = this.#attempt;
    attempt.firstTokenAt ??= this.services.clock.now();
    attempt.backend.live.answered(attempt.pod, this.#plan.request.api);
  }

  remember(keys: string[]): Promise<void> {
    const binding = { backend: this.backend.name, address: this.endpoint.address };
    return this.services.conversations.bind(this.#plan.policy.prefix, keys, binding);
  }

  detach(): Promise<void> {
    this.#flags |= DETACHED;
    this.#id = undefined;
    return this.services.detached.keep(this, this.#attempt, this.#plan);
  }

  /** For a detached decision that another router has settled. */
  forget(): void {
    this.#settled = true;
    this.#leaveSeat();
  }

  settle(outcome: Outcome, timing?: Timing): void {
    if (this.#settled) return;
    this.#settled = true;
    const { result } = outcome;
    const [plan, attempt, usage] = [this.#plan, this.#attempt, soundUsage(outcome.usage)];
    const { policy, request, shadowChoice } = plan;
    const { backend, startedAt, firstTokenAt } = attempt;
    const now = this.services.clock.now();
    // Nothing was answered, so feedback on this id would say nothing about the model.
    if (result === 'failed' || result === 'rejected') this.#flags &= ~(TEACHES | COUNTS_TOWARD_FLOOR);

    const durationMs = timing?.durationMs ?? now - startedAt;
    const firstTokenMs = timing?.firstTokenMs ?? (firstTokenAt && firstTokenAt - startedAt);
    const firstTokenSeconds = firstTokenMs === undefined ? undefined : firstTokenMs / 1000;
    const answerTokens = usage.outputTokens / (request.answers ?? 1);
    if (this.#seated) this.#judgePod(outcome, now);
    if (result === 'completed' && answerTokens > 0)
      attempt.learnSpeed(answerTokens, durationMs / 1000, firstTokenSeconds);

    const wasCut = answerTokens >= (this.outputCap ?? request.maxOutputTokens ?? Infinity);
    const lengthRatio = ({ index }: { index: number }): number =>
      plan.outputTokens[index] / plan.outputTokens[backend.index] || 1;
    const costs = bookEnding(policy, {
      ticket: this.#ticket(),
      backend,
      result,
      usage,
      answerTokens: wasCut && answerTokens <= this.forecast.outputTokens ? undefined : answerTokens,
      baselineRatio: plan.routed ? lengthRatio({ index: policy.learner.best }) : Number(!request.internal),
      floorQuality: plan.quality[(shadowChoice ?? backend).index],
    });
    if (plan.routed) policy.traffic.spend(0, 0, costs.costUsd - this.#bookedUsd, this.#explored);
    this.#leaveSeat();

    this.services.observer.settled?.({
      id: this.id,
      request,
      backend: backend.config.name,
      model: backend.config.model,
      result,
      usage,
      ...costs,
      forecast: this.forecast,
      explored: this.#explored,
      queuedSeconds: this.#queuedMs / 1000,
      firstTokenSeconds,
      durationSeconds: (timing?.durationMs ?? now - this.askedAt) / 1000,
      shadow: shadowChoice && {
        backend: shadowChoice.config.name,
        costUsd: costUsd(shadowChoice.config.price, usage.inputTokens, usage.outputTokens * lengthRatio(shadowChoice)),
        quality: plan.quality[shadowChoice.index],
      },
    });
    if (this.wantsAnswer && result === 'completed' && outcome.answer) void this.#askJudge(outcome.answer);
  }

  #ticket(): Ticket {
    const { policy, prediction, inputs } = this.#plan;
    const { backend, seat } = this.#attempt;
    return {
      router: this.services.state.router,
      serial: seat.serial,
      issuedAt: seat.takenAt,
      flags: this.#flags,
      backend: backend.digest,
      space: policy.learner.space,
      baseQuality: policy.learner.baseQuality(backend.index, prediction),
      baseTokens: policy.learner.baseTokens(backend.index, prediction),
      quality: this.forecast.quality,
      inputs,
    };
  }

  async #nextSeat(): Promise<Seat | undefined> {
    try {
      return await this.services.admission.admit(
        this.itinerary,
        this.#plan.policy.maxWaitMs - this.#queuedMs,
        this.cancellation,
      );
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  #leaveSeat(): void {
    if (!this.#seated) return;
    this.#seated = false;
    this.#attempt.end();
    this.services.admission.release(this.#attempt.seat);
  }

  #judgePod({ result, servedBy }: Outcome, now: number): void {
    const { backend, pods } = this.#attempt;
    const pod = pods.find(({ endpoint }) => endpoint.address === servedBy) ?? pods[0];
    if (result === 'failed') pod.breaker.fail(now);
    else if (result !== 'cancelled') backend.live.answered(pod, this.#plan.request.api);
  }

  async #askJudge(answer: string): Promise<void> {
    const { policy, request } = this.#plan;
    const { judge, observer } = this.services;
    const name = policy.spec.learning.judge?.backend;
    if (!judge?.hasRoom || !name) return;
    try {
      const quality = await judge.grade(name, request.turns.length > 0 ? request.turns : request.text, answer);
      applyGrade({ id: this.id, quality, source: 'judge' }, this.#ticket(), this.#attempt.backend, policy, observer);
    } catch (error) {
      // An upstream error may quote the prompt, so only the kind of refusal is passed on.
      this.services.warn('the judge did not grade an answer', {
        judge: name,
        error: error instanceof Refusal ? error.code : messageOf(error),
      });
    }
  }
}
