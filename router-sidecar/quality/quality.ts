// The one door to everything about grades. Routing asks it for forecasts, and tells it what happened.
import { dataName } from '../../crds/complete-spec';
import { parseDuration } from '../../crds/duration';
import { costUsd } from '../../crds/price';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Prediction, RoutingModel } from '../../predictors/predictor';
import type { Backend } from '../backends/backend';
import type { Charge } from '../ledger/spend';
import type { OpenRecord } from '../state/shared-record';
import type { Outcome } from '../values/decision';
import { DEFAULT_INPUT_TOKENS, type Outlook, type ReadPrompt, type TaughtPrices } from '../values/forecasts';
import { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import type { CoreStatus, Trouble } from '../values/status';
import type { TeachingStatus } from '../values/teaching-status';
import { COUNTS_TOWARD_FLOOR, JUDGED, TEACHES, type Ticket } from '../values/ticket';
import { Auditions } from './auditions/auditions';
import { type Answered, Grading } from './feedback/grading';
import { type GivenGrade, Learner } from './feedback/learner';
import { Trainer } from './fit/trainer';
import type { PlannedRequest, QualityHost } from './host';
import { LoneJudge } from './judge/lone-judge';
import { Lengths } from './lengths';
import type { Choice, JudgeView, ReviewQueue } from './review/review-queue';
import { stampOf } from './sample/archive';
import { Teaching } from './self-teaching';
import { teachingStatus, teachingTrouble } from './teaching-status';

export interface QualitySetup {
  prefix: string;
  spec: PolicySpec;
  model: RoutingModel;
  backends: Backend[];
  /** The reference of a relative floor. */
  reference: Backend | undefined;
  open: OpenRecord;
  /** Told the grade of each routed answer, with the quality that was forecast. It may replace an earlier grade. */
  onGrade(quality: number, forecast: number, replaces: number | undefined): void;
  isFloorOutOfReach(): boolean;
}

/** What is known of the backends' answers, under one configuration. It learns from auditions or else from feedback. */
export class Quality {
  readonly lengths: Lengths;
  /** Exactly one of these two exists. */
  readonly #teaching: Teaching | undefined;
  readonly #learner: Learner | undefined;
  readonly #grading: Grading;
  /** These outlive a configuration, since their work may be under way. */
  readonly #auditions: Auditions;
  readonly #loneJudge: LoneJudge;
  readonly #judge: Backend | undefined;
  #referenceCostUsd = 0;

  constructor(
    private readonly setup: QualitySetup,
    private readonly host: QualityHost,
    previous: Quality | undefined,
  ) {
    const { prefix, spec, model, backends, reference, open } = setup;
    const { learning } = spec;
    this.lengths = new Lengths(backends, model, open);
    this.#auditions = previous ? previous.#auditions : new Auditions(host);
    this.#loneJudge = previous ? previous.#loneJudge : new LoneJudge(host);

    this.#judge = backends.find(({ config }) => config.name === learning.judge?.backend);
    if (learning.audition && reference) {
      const [before, stamp] = [previous && previous.#teaching?.trainer, stampOf(model)];
      const isSame = before?.prefix === prefix && before.stamp === stamp;
      const trainer = isSame ? before : new Trainer(prefix, stamp, host.state, host.observer, host.train);
      this.#teaching = new Teaching(trainer, { ...setup, reference }, host);
    } else this.#learner = new Learner(backends, model, this.lengths.modelIndex, spec, open);

    const windowMs = parseDuration(learning.feedbackWindow);
    this.#grading = new Grading(host, prefix, windowMs, this.#teaching?.tallies, (...args) => this.#count(...args));
  }

  // Its life

  /** Loads what is stored, and takes over from the previous configuration. */
  async start(previous: Quality | undefined): Promise<void> {
    const [teaching, before] = [this.#teaching, previous && previous.#teaching];
    await teaching?.trainer.teach(teaching);
    if (teaching?.trainer !== before?.trainer) before?.trainer.close();
    this.#auditions.forgetFailures(teaching?.judge);
  }

  /** The pools to keep in step with the store. */
  get pools(): string[] {
    return this.#teaching ? [this.#teaching.trainer.pool] : [];
  }

  synced(): void {
    this.#teaching?.trainer.synced();
  }

  close(): void {
    this.#teaching?.trainer.close();
  }

  // What routing asks

  /** The backend that savings are measured against. */
  get baseline(): Backend | undefined {
    return this.setup.reference ?? this.setup.backends[this.#learner!.best];
  }

  /** What an average request to the baseline costs. */
  get referenceCostUsd(): number {
    return this.#referenceCostUsd;
  }

  /** Undefined under auditions, which try other backends without risking a caller's answer. */
  get experience(): Learner | undefined {
    return this.#learner;
  }

  /** Under auditions, what sets the price of quality. */
  get taught(): TaughtPrices | undefined {
    const teaching = this.#teaching;
    return (
      teaching && {
        usdPerQuality: (chance, workload) => teaching.forecaster.usdPerQuality(chance, workload),
        isHandingOver: () => teaching.forecaster.isHandingOver,
      }
    );
  }

  /** Takes in new evidence. Call it before reading anything. */
  refresh(now: number, meanInputTokens = DEFAULT_INPUT_TOKENS): void {
    this.lengths.refresh(now);
    this.#learner?.refresh(now);
    const { baseline } = this;
    if (baseline)
      this.#referenceCostUsd = costUsd(baseline.price, meanInputTokens, this.lengths.averageTokens(baseline.index));
  }

  forecast(request: RouteRequest, prompt: ReadPrompt | undefined): Outlook {
    const prediction = prompt?.prediction ?? blindPrediction(this.setup.model);
    const forecasts = this.lengths.forecast(prediction, request, this.#referenceCostUsd);
    forecasts.workload = request.workload?.name;
    if (this.#teaching) return this.#teaching.advise(forecasts, request, prompt);
    this.#learner!.writeQuality(forecasts, request.inputTokens);
    const { reference, spec } = this.setup;
    const minimum = spec.objective?.qualityFloor?.minimum;
    const least = reference && minimum ? minimum * forecasts.quality[reference.index] : undefined;
    const proven =
      least === undefined ? undefined : Uint8Array.from(forecasts.quality, (quality) => Number(quality >= least));
    return { expected: forecasts, cautious: forecasts, proven };
  }

  /** What a decision's id must carry, so that any router can learn from how it ends. */
  basisOf(
    { index }: Backend,
    { forecasts, request }: PlannedRequest,
  ): Pick<Ticket, 'space' | 'baseQuality' | 'baseTokens'> {
    const { prediction, quality } = forecasts;
    return {
      space: this.lengths.space,
      baseQuality: this.#learner?.baseQuality(index, prediction, request.inputTokens) ?? quality[index],
      baseTokens: this.lengths.baseTokens(index, prediction),
    };
  }

  /** Whether this answer is to be graded. It is asked on admission, since a stream must then be read whole. */
  wantsAnswer(plan: PlannedRequest, backend: Backend): boolean {
    if (this.#teaching) return this.#auditions.draws(plan, this.#teaching, backend);
    const { judge } = this.setup.spec.learning;
    return Boolean(
      judge && this.#judge && plan.prompt && this.#loneJudge.hasRoom && this.host.random() < judge.sampleRate,
    );
  }

  /** Whether background requests may go to this backend. */
  mayCall(backend: string): boolean {
    const teaching = this.#teaching;
    return (
      teaching?.trains === true &&
      [teaching.judge, teaching.reviewer, ...teaching.candidates].some((one) => one?.config.name === backend)
    );
  }

  // What routing tells

  /** A caller's request has ended, whatever its result. */
  settled(answered: Answered, plan: PlannedRequest, outcome: Outcome, { usd, baselineUsd }: Charge): void {
    if (plan.isRouted) this.#teaching?.tallies.served(usd, baselineUsd);
    if (plan.isRouted && outcome.result === 'completed') this.#teaching?.served(plan, answered.target);
    if (answered.ticket.flags & JUDGED && outcome.result === 'completed') void this.#grade(answered, plan, outcome);
  }

  spentOnLearning(usd: number): void {
    this.#teaching?.tallies.spent(usd);
  }

  /** Rejects with a `Refusal`. */
  feedback(answered: Answered, quality: number, source: 'thumb' | 'score'): Promise<void> {
    return this.#grading.fromCaller(answered, quality, source);
  }

  // What people review. These reject with a `Refusal`.

  nextReview(reviewer: string): ReturnType<ReviewQueue['next']> {
    return this.#reviewQueue.next(reviewer);
  }

  async review(id: string, choice: Choice): Promise<JudgeView> {
    const { drawn, grades, judge } = await this.#reviewQueue.choose(id, choice);
    if (!(await this.#teaching!.addReview(drawn, grades, 'Person')))
      throw new Refusal('not_ready', 'Redis is not answering, so this review was lost.', { retryAfterMs: 1000 });
    return judge;
  }

  get #reviewQueue(): ReviewQueue {
    if (this.#teaching?.reviewQueue) return this.#teaching.reviewQueue;
    throw new Refusal('not_found', 'People do not review this policy. Set learning.review.keySecretRef.');
  }

  // What status shows

  /** A backend's average quality, and the number of grades behind it. */
  summaryOf(backend: Backend): { quality: number; evidence: number } {
    const learner = this.#learner;
    if (!learner) return this.#teaching!.summaryOf(backend);
    return { quality: learner.averageQuality(backend.index), evidence: learner.evidence(backend.index) };
  }

  get status(): TeachingStatus | undefined {
    return this.#teaching && teachingStatus(this.#teaching);
  }

  get served(): Pick<CoreStatus, 'servedQuality' | 'workloadQuality'> {
    return { servedQuality: this.#teaching?.servedQuality, workloadQuality: this.#teaching?.workloadQuality };
  }

  get trouble(): Trouble | undefined {
    const teaching = this.#teaching;
    return teaching && (teachingTrouble(teaching, this.setup.spec) ?? this.#auditions.troubleOf(teaching));
  }

  /** Has the judge grade an answer: beside its rivals' if the policy holds auditions, and otherwise alone. */
  async #grade(answered: Answered, plan: PlannedRequest, outcome: Outcome): Promise<void> {
    const quality = await (this.#teaching
      ? this.#auditions.hold(plan, this.#teaching, answered, outcome)
      : this.#loneJudge.grade(this.#judge!.config, this.setup.spec.learning.judge?.rubric, plan.request, outcome));
    if (quality !== undefined) await this.#grading.fromJudge(answered, quality);
  }

  #count(grade: GivenGrade, { ticket, target: { index, config } }: Answered): void {
    const { setup } = this;
    if (ticket.flags & COUNTS_TOWARD_FLOOR) setup.onGrade(grade.quality, ticket.quality, grade.replaces);
    if (ticket.flags & TEACHES && ticket.space === this.lengths.space && setup.spec.learning.enabled)
      this.#learner?.learn(index, ticket, grade, setup.isFloorOutOfReach());
    this.host.observer.graded?.({
      ...grade,
      backend: config.name,
      model: dataName(config),
      predictedQuality: ticket.quality,
    });
  }
}

/** What is known of a prompt that was not read. */
function blindPrediction({ averages, predictor }: RoutingModel): Prediction {
  return {
    quality: Float64Array.from(averages, ({ quality }) => quality),
    outputTokens: Float64Array.from(averages, ({ outputTokens }) => outputTokens),
    context: new Float32Array(predictor.contextSize),
  };
}
