import { statedPrice } from '../../crds/capacity';
import { costUsd } from '../../crds/price';
import { DEFAULT_WORKLOAD } from '../../crds/schema/workloads';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Backend } from '../backends/backend';
import type { OpenRecord } from '../state/shared-record';
import { DEFAULT_INPUT_TOKENS, type Forecasts, type Outlook, type ReadPrompt, tables } from '../values/forecasts';
import type { RouteRequest } from '../values/request';
import type { ServedQuality } from '../values/served-quality';
import { ServedAnswers } from './estimate/served-quality';
import { Tallies } from './estimate/tallies';
import type { FittedPolicy, Goal } from './fit/fitted-policy';
import { Forecaster } from './fit/forecaster';
import type { Trainer, TrainingSpec } from './fit/trainer';
import type { PlannedRequest, QualityHost } from './host';
import { Judge } from './judge/ask-judge';
import { ReviewQueue } from './review/review-queue';
import type { DrawnPair, Review, ReviewGrades } from './sample/review';
import type { Outcome } from './sample/row';

const DEFAULT_MINIMUM = 0.5;
/** With fewer reviews, the values of the judge's verdicts are still mostly assumed. */
const REVIEWED_FROM = 30;

export interface TeachingSetup {
  prefix: string;
  spec: PolicySpec;
  backends: Backend[];
  reference: Backend;
  open: OpenRecord;
}

/** The judge is shown text alone, so nothing is known of how backends do with anything else. */
export const isAllText = ({ needs }: Pick<RouteRequest, 'needs'>): boolean =>
  needs.every((need) => !['vision', 'files', 'audio', 'video'].includes(need));

/** Self-teaching under one configuration. */
export class Teaching implements TrainingSpec {
  readonly goal: Goal;
  readonly tallies: Tallies;
  readonly trains: boolean;
  readonly rubric: string | undefined;
  /** The selected backends, which the goal's backends follow. */
  readonly candidates: Backend[];
  readonly reference: Backend;
  readonly judge: Backend | undefined;
  readonly judgeName: string;
  readonly reviewer: Backend | undefined;
  /** Only when people review. */
  readonly reviewQueue: ReviewQueue | undefined;
  /** Why nothing can be learned, if the policy names a backend that is not there. */
  readonly missing: string | undefined;
  readonly #answers: ServedAnswers;
  readonly #workloadAnswers: Map<string, ServedAnswers>;
  #forecaster: { forecaster: Forecaster; fittedPolicy: FittedPolicy | undefined } | undefined;

  constructor(
    readonly trainer: Trainer,
    { prefix, spec, backends, reference, open }: TeachingSetup,
    private readonly host: QualityHost,
  ) {
    const { judge, review, enabled } = spec.learning;
    const named = (name: string | undefined): Backend | undefined =>
      backends.find(({ config }) => config.name === name);
    this.candidates = backends.filter((backend) => backend.config.selected || backend === reference);
    [this.reference, this.judge, this.reviewer] = [reference, named(judge?.backend), named(review?.backend)];
    [this.judgeName, this.rubric] = [judge?.backend ?? '', judge?.rubric];
    this.reviewQueue = review?.keySecretRef && new ReviewQueue(prefix, host.state, host.random);
    this.goal = this.#goalOf(spec);

    const wanted = spec.objective?.qualityFloor?.reference ?? reference.config.name;
    if (!this.judge) this.missing = `the judge, ${this.judgeName}, is missing`;
    if (wanted !== reference.config.name || !reference.config.selected)
      this.missing = `the reference, ${wanted}, is missing or outside backendSelector`;
    this.trains = enabled && !this.missing;

    const keys = this.goal.backends.map(({ key }) => key);
    this.tallies = new Tallies(open, keys, this.judge?.stateKey ?? '');
    this.#answers = new ServedAnswers(open, keys, [reference.stateKey]);
    this.#workloadAnswers = new Map(
      this.goal.workloads.map(({ name }) => [name, new ServedAnswers(open, keys, [reference.stateKey, name])]),
    );
  }

  get forecaster(): Forecaster {
    const { fittedPolicy } = this.trainer;
    if (!this.#forecaster || this.#forecaster.fittedPolicy !== fittedPolicy)
      this.#forecaster = { forecaster: new Forecaster(this.goal, fittedPolicy), fittedPolicy };
    return this.#forecaster.forecaster;
  }

  auditionShare(workload?: string): number {
    return this.trains ? this.forecaster.auditionShare(this.trainer.newRows, workload) : 0;
  }

  /** What the trained model, if any, says of each candidate that it knows. */
  priors(prompt: ReadPrompt | undefined, modelIndex: Int32Array): (Outcome | undefined)[] {
    if (!prompt?.prediction.quality.length) return [];
    const { quality, outputTokens } = prompt.prediction;
    return this.candidates.map(({ index }) => {
      const outcome = { quality: quality[modelIndex[index]], outputTokens: outputTokens[modelIndex[index]] };
      return outcome.quality >= 0 && outcome.quality <= 1 && outcome.outputTokens >= 0 ? outcome : undefined;
    });
  }

  /** A backend's grade on an average prompt, and the number of grades behind it. */
  summaryOf(backend: Backend): { quality: number; evidence: number } {
    const { forecaster } = this;
    const { expectedGrade } = forecaster.advise(undefined, DEFAULT_INPUT_TOKENS);
    const summary = forecaster.fittedPolicy?.summaries.find(({ key }) => key === backend.stateKey);
    return { quality: expectedGrade[this.candidates.indexOf(backend)] ?? 0, evidence: summary?.grades ?? 0 };
  }

  /** Writes the fitted policy's word into forecasts of length. A prompt that was not read, or is not all text, stays on the reference. */
  advise(expected: Forecasts, request: RouteRequest, prompt: ReadPrompt | undefined): Outlook {
    const { inputTokens, maxOutputTokens = Infinity, answers = 1 } = request;
    const advice = this.forecaster.advise(
      prompt?.features,
      inputTokens,
      this.priors(prompt, expected.modelIndex),
      request.workload?.name,
    );
    const { quality, outputTokens, costUsd: usd } = expected;
    const { length } = quality;
    const [lowered] = tables(length);
    const proven = new Uint8Array(length);
    const isCovered = prompt !== undefined && isAllText(request);
    const hasLengths = Boolean(this.forecaster.fittedPolicy?.rows);

    this.candidates.forEach((target, at) => {
      const { index, price } = target;
      quality[index] = advice.expectedGrade[at];
      lowered[index] = advice.quality[at];
      proven[index] = isCovered ? advice.serves[at] : Number(target === this.reference);
      if (hasLengths) outputTokens[index] = answers * Math.min(maxOutputTokens, advice.outputTokens[at]);
      usd[index] = costUsd(price, inputTokens, outputTokens[index]);
    });
    // The reference's own model from a dearer source never earns traffic by its price, but is the best place to overflow.
    const { index: own, server, fingerprint } = this.reference;
    for (const { index, fingerprint: other } of this.candidates) {
      if (!server.canFill || other.value !== fingerprint.value || usd[index] <= usd[own]) continue;
      [quality[index], lowered[index], proven[index]] = [quality[own], lowered[own], 1];
    }

    return { expected, cautious: { ...expected, quality: lowered }, proven };
  }

  /** A routed request was answered, by whichever backend and for whatever reason. */
  served({ request, forecasts, fitting }: PlannedRequest, backend: Backend): void {
    const at = this.candidates.indexOf(backend);
    if (at < 0) return;
    const { quality, costUsd: usd } = forecasts;
    const { forecaster, candidates, reference } = this;
    const contends = (one: Backend): boolean =>
      one !== reference && !forecaster.summaryOf(candidates.indexOf(one))?.dropped;
    const answer = {
      at,
      level: quality[this.reference.index],
      quality: quality[backend.index],
      referenceUsd: usd[this.reference.index],
      isRoutable: isAllText(request) && fitting.some(contends),
    };
    this.#answers.served({ ...answer, uncertainty: forecaster.uncertaintyOf(at) });
    const { name = '' } = request.workload ?? {};
    this.#workloadAnswers.get(name)?.served({ ...answer, uncertainty: forecaster.uncertaintyOf(at, name) });
  }

  /** `gain` is what the judge's verdict makes a served answer worth, beside the reference's. */
  audited({ request, forecasts: { quality } }: PlannedRequest, backend: Backend, gain: number, chance: number): void {
    const surprise = gain - (quality[backend.index] - quality[this.reference.index]);
    for (const answers of this.#answersOf(request)) answers.audited(this.candidates.indexOf(backend), surprise, chance);
  }

  /** Whether the backend's latest answers were worse than forecast, in this request's workload or overall. */
  isSuspected(request: RouteRequest, backend: Backend): boolean {
    return this.#answersOf(request).some((answers) => answers.isSuspected(this.candidates.indexOf(backend)));
  }

  /** False if the store did not take it. */
  addReview(pair: DrawnPair, grades: ReviewGrades, source: Review['source']): Promise<boolean> {
    return this.trainer.addReview({ ...pair, ...grades, source, at: this.host.clock.wall() });
  }

  get routableShare(): number {
    return this.#answers.routableShare;
  }

  get servedQuality(): ServedQuality | undefined {
    return this.#estimate(this.#answers, this.goal.relative);
  }

  get workloadQuality(): Record<string, ServedQuality> | undefined {
    const figures = this.goal.workloads.flatMap(({ name, relative }) => {
      const figure = this.#estimate(this.#workloadAnswers.get(name)!, relative);
      return figure ? [[name, figure] as const] : [];
    });
    return figures.length > 0 ? Object.fromEntries(figures) : undefined;
  }

  #estimate(answers: ServedAnswers, floor: number): ServedQuality | undefined {
    const { forecaster, goal } = this;
    const { byPeople = 0, byModel = 0 } = forecaster.fittedPolicy?.reviews ?? {};
    return answers.estimate({
      floor,
      confidence: goal.confidence,
      basis: byPeople + byModel >= REVIEWED_FROM ? 'Reviewed' : 'Judged',
    });
  }

  #answersOf({ workload }: RouteRequest): ServedAnswers[] {
    const own = workload && this.#workloadAnswers.get(workload.name);
    return own ? [this.#answers, own] : [this.#answers];
  }

  #goalOf({ objective, learning, workloads = [] }: PolicySpec): Goal {
    const { reference, judge, reviewer, reviewQueue, rubric } = this;
    const { relative = 1, confidence, minimum = DEFAULT_MINIMUM } = objective?.qualityFloor ?? {};
    const floors = new Map(workloads.map(({ name, qualityFloor = relative }) => [name, qualityFloor]));
    if (floors.size > 0 && !floors.has(DEFAULT_WORKLOAD)) floors.set(DEFAULT_WORKLOAD, relative);
    const [people, model] = [reviewQueue !== undefined, reviewer !== undefined];
    return {
      backends: this.candidates.map((backend) => ({
        key: backend.stateKey,
        statedPrice: statedPrice(backend.config),
        get price() {
          return backend.price;
        },
      })),
      reference: reference.stateKey,
      relative,
      judgePrice: statedPrice((judge ?? reference).config),
      judge: judge && Judge.of(judge.config, rubric).identity(judge.fingerprint.value),
      trustsJudge: learning.judge?.trust === 'Full',
      review: people || model ? { people, model, trustsModel: learning.review?.trust === 'Full' } : undefined,
      confidence,
      minimum,
      workloads: [...floors].map(([name, floor]) => ({ name, relative: floor })),
      mayOverflow: reference.config.capacity !== undefined || reference.server.canFill,
    };
  }
}
