import { statedPrice } from '../../crds/capacity';
import { costUsd } from '../../crds/price';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Backend } from '../backends/backend';
import type { OpenRecord } from '../state/shared-record';
import { DEFAULT_INPUT_TOKENS, type Forecasts, type Outlook, type ReadPrompt, tables } from '../values/forecasts';
import type { RouteRequest } from '../values/request';
import { Tallies } from './estimate/tallies';
import type { FittedPolicy, Goal, Outcome } from './fit/fitted-policy';
import { Forecaster } from './fit/forecaster';
import type { Trainer, TrainingSpec } from './fit/trainer';

/** The judge is shown text alone, so nothing is known of how backends do with anything else. */
export const isAllText = ({ needs }: Pick<RouteRequest, 'needs'>): boolean =>
  needs.every((need) => !['vision', 'files', 'audio', 'video'].includes(need));

/** Self-teaching under one configuration. */
export class Teaching implements TrainingSpec {
  readonly goal: Goal;
  readonly tallies: Tallies;
  readonly trains: boolean;
  readonly rubric: string | undefined;
  #forecaster: { forecaster: Forecaster; fittedPolicy: FittedPolicy | undefined } | undefined;

  constructor(
    readonly trainer: Trainer,
    /** The selected backends, which the goal's backends follow. */
    readonly candidates: Backend[],
    readonly reference: Backend,
    readonly judge: Backend,
    relative: number,
    learning: PolicySpec['learning'],
    open: OpenRecord,
  ) {
    const backends = candidates.map((backend) => ({
      key: backend.stateKey,
      statedPrice: statedPrice(backend.config),
      get price() {
        return backend.price;
      },
    }));
    this.goal = { backends, reference: reference.stateKey, relative, judgePrice: statedPrice(judge.config) };
    const keys = backends.map(({ key }) => key);
    this.tallies = new Tallies(open, keys, judge.stateKey);
    this.trains = learning.enabled;
    this.rubric = learning.judge?.rubric;
  }

  get forecaster(): Forecaster {
    const { fittedPolicy } = this.trainer;
    if (!this.#forecaster || this.#forecaster.fittedPolicy !== fittedPolicy)
      this.#forecaster = { forecaster: new Forecaster(this.goal, fittedPolicy), fittedPolicy };
    return this.#forecaster.forecaster;
  }

  get auditionShare(): number {
    return this.trains ? this.forecaster.auditionShare(this.trainer.newRows) : 0;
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
    const advice = this.forecaster.advise(prompt?.features, inputTokens, this.priors(prompt, expected.modelIndex));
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
}
