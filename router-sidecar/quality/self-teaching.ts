import { costUsd } from '../../crds/price';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Backend } from '../backends/backend';
import { Tallies } from './estimate/tallies';
import type { TrainingSpec, Trainer } from './fit/trainer';
import { Forecaster } from './fit/forecaster';
import type { Goal, FittedPolicy, Outcome } from './fit/fitted-policy';
import { digest } from '../state/digest';
import type { OpenRecord } from '../state/shared-record';
import { type Forecasts, tables } from '../values/forecasts';
import type { RouteRequest } from '../values/request';
import type { Reading } from '../routing/reading';

/** Names a backend in the sample. An edit of its model starts it afresh. */
export const sampleKey = ({ name, model }: { name: string; model: string }): string => `${name}:${digest(model)}`;

/** The judge is shown text alone, so nothing is known of how backends do with anything else. */
export const isAllText = ({ needs }: Pick<RouteRequest, 'needs'>): boolean =>
  needs.every((need) => !['vision', 'files', 'audio', 'video'].includes(need));

/** What a fitted policy says of one request. Arrays follow the policy's backends. */
export interface Taught {
  expected: Forecasts;
  /** The same, less a margin of quality for what is not yet known. */
  cautious: Forecasts;
  /** 1 for those that have earned traffic. */
  proven: Uint8Array;
}

/** Self-teaching under one configuration. */
export class Teaching implements TrainingSpec {
  readonly goal: Goal;
  readonly tallies: Tallies;
  readonly trains: boolean;
  #forecaster: { forecaster: Forecaster; fittedPolicy: FittedPolicy | undefined } | undefined;

  constructor(
    readonly trainer: Trainer,
    /** The selected targets, which the goal's backends follow. */
    readonly candidates: Backend[],
    readonly reference: Backend,
    readonly judge: Backend,
    relative: number,
    { enabled }: PolicySpec['learning'],
    open: OpenRecord,
  ) {
    const backends = candidates.map(({ config }) => ({ key: sampleKey(config), price: config.price }));
    this.goal = { backends, reference: sampleKey(reference.config), relative, judgePrice: judge.config.price };
    const keys = backends.map(({ key }) => key);
    this.tallies = new Tallies(open, keys, sampleKey(judge.config));
    this.trains = enabled;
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
  priors(prompt: Reading['prompt'], modelIndex: Int32Array): (Outcome | undefined)[] {
    if (!prompt?.prediction.quality.length) return [];
    const { quality, outputTokens } = prompt.prediction;
    return this.candidates.map(({ index }) => {
      const outcome = { quality: quality[modelIndex[index]], outputTokens: outputTokens[modelIndex[index]] };
      return outcome.quality >= 0 && outcome.quality <= 1 && outcome.outputTokens >= 0 ? outcome : undefined;
    });
  }

  /** Puts the fitted policy's word in place of online learning's. A prompt that was not read, or is not all text, stays on the reference. */
  advise(learned: Forecasts, request: RouteRequest, prompt: Reading['prompt']): Taught {
    const { inputTokens, maxOutputTokens = Infinity, answers = 1 } = request;
    const advice = this.forecaster.advise(prompt?.features, inputTokens, this.priors(prompt, learned.modelIndex));
    const { length } = learned.quality;
    const [quality, lowered, outputTokens, usd] = tables(length, length, length, length);
    const proven = new Uint8Array(length);
    const isCovered = prompt !== undefined && isAllText(request);
    const hasLengths = Boolean(this.forecaster.fittedPolicy?.rows);
    outputTokens.set(learned.outputTokens);
    usd.set(learned.costUsd);
    this.candidates.forEach((target, at) => {
      const { index, config } = target;
      quality[index] = advice.expectedGrade[at];
      lowered[index] = advice.quality[at];
      proven[index] = isCovered ? advice.serves[at] : Number(target === this.reference);
      if (hasLengths) outputTokens[index] = answers * Math.min(maxOutputTokens, advice.outputTokens[at]);
      usd[index] = costUsd(config.price, inputTokens, outputTokens[index]);
    });
    const expected = { ...learned, quality, outputTokens, costUsd: usd };
    return { expected, cautious: { ...expected, quality: lowered }, proven };
  }
}
