import { costUsd } from '../../../crds/price';
import type { BackendConfig } from '../../../crds/router-config';
import { clamp } from '../../../predictors/numerics/vectors';
import type { Prediction, RoutingModel } from '../../../predictors/predictor';
import { digest } from '../../state/digest';
import type { OpenRecord, RecordShape } from '../../state/shared-record';
import { DEFAULT_INPUT_TOKENS, DEFAULT_OUTPUT_TOKENS, type Forecasts, tables } from '../../values/forecasts';
import type { RouteRequest } from '../../values/request';
import { inputSize, spaceOf, writeInputs } from './context';
import { LENGTH_MEMORY, LengthModel } from './length-model';
import { guessedAdvantage, guessedQuality, priceLevel } from './priors';
import { DRIFT_MEMORY, QUALITY_MEMORY, type QualityEvidence, QualityModel } from './quality-model';
import { evidenceSize } from './ridge';

/** What an untrained backend's grades are measured from. Its prior is kept apart, so that it can change. */
const NEUTRAL_QUALITY = 0.5;

/** The predictor's word on each backend, corrected by what the fleet has learned. Indexed like `backends`. */
export class Learner {
  readonly size: number;
  /** Names the context space. */
  readonly space: string;
  readonly quality: QualityModel;
  readonly lengths: LengthModel[];
  /** Each backend's index in the predictor's models, or -1. */
  readonly modelIndex: Int32Array;
  /** The selected backend with the best average quality, and what an average request to it costs. */
  best = 0;
  referenceCostUsd = 0;
  readonly #evidence: QualityEvidence[];
  /** 0 where nothing is guessed from the price. */
  readonly #priceLevels: number[];
  readonly #trainedAverage: number;
  #usualTokens = DEFAULT_OUTPUT_TOKENS;

  constructor(
    private readonly backends: BackendConfig[],
    private readonly model: RoutingModel,
    open: OpenRecord,
    guessByPrice: boolean,
    /** The backend that counts as the best whatever is learned, if the policy has a reference. */
    private readonly reference?: number,
  ) {
    const { predictor, averages } = model;
    this.size = inputSize(predictor.contextSize);
    this.space = spaceOf(model);
    this.modelIndex = Int32Array.from(backends, (backend) => predictor.models.indexOf(backend.model));
    this.#trainedAverage = averages.reduce((sum, { quality }) => sum + quality / averages.length, 0);
    const key = (kind: string, backend: BackendConfig): string =>
      `${kind}:${this.space}:${backend.name}:${digest(backend.model)}`;
    const matrix = (maxWeight: number): RecordShape => ({ size: evidenceSize(this.size), maxWeight, large: true });

    this.#priceLevels = backends.map((backend) =>
      guessByPrice && backend.expected?.quality === undefined ? priceLevel(backend) : 0,
    );
    this.#evidence = backends.map((backend, index) => {
      const trained = this.modelIndex[index] >= 0;
      return {
        grades: open(key('quality', backend), matrix(QUALITY_MEMORY)),
        drift: open(key('drift', backend), { size: 2, maxWeight: DRIFT_MEMORY, large: true }),
        source: trained ? 'trained' : backend.expected?.quality === undefined ? 'guessed' : 'stated',
        offset: trained ? 0 : (backend.expected?.quality ?? guessedQuality(this.#priceLevels[index])) - NEUTRAL_QUALITY,
      };
    });
    this.quality = new QualityModel(this.#evidence, this.size);
    this.lengths = backends.map(
      (backend, index) =>
        new LengthModel(open(key('length', backend), matrix(LENGTH_MEMORY)), this.size, this.modelIndex[index] >= 0),
    );
  }

  /** Takes in new evidence. Call it before reading anything. */
  refresh(now: number, meanInputTokens = DEFAULT_INPUT_TOKENS): void {
    let changed = this.quality.refresh(now);
    for (const length of this.lengths) changed = length.refresh(now) || changed;
    if (changed) this.#summarize();
    const best = this.backends[this.best];
    this.referenceCostUsd = best ? costUsd(best.price, meanInputTokens, this.averageTokens(this.best)) : 0;
  }

  forecast(
    prediction: Prediction,
    request: Pick<RouteRequest, 'inputTokens' | 'maxOutputTokens' | 'answers'>,
  ): Forecasts {
    const { answers = 1, maxOutputTokens = Infinity, inputTokens } = request;
    const { backends, modelIndex, referenceCostUsd } = this;
    const [quality, outputTokens, usd, inputs] = tables(backends.length, backends.length, backends.length, this.size);
    writeInputs(prediction.context, inputs);
    for (let index = 0; index < backends.length; index++) {
      const corrected = this.baseQuality(index, prediction, inputTokens) + this.quality.correction(index, inputs);
      quality[index] = clamp(corrected, 0, 1);
      outputTokens[index] = answers * Math.min(maxOutputTokens, this.outputTokens(index, prediction, inputs));
      usd[index] = costUsd(backends[index].price, inputTokens, outputTokens[index]);
    }
    return { quality, outputTokens, costUsd: usd, prediction, modelIndex, inputs, referenceCostUsd };
  }

  /** The predictor's quality, before corrections. A model that it has not seen gets the prompt's difficulty. */
  baseQuality(backend: number, { quality }: Prediction, inputTokens: number): number {
    const index = this.modelIndex[backend];
    if (index >= 0) return Number.isFinite(quality[index]) ? quality[index] : this.model.averages[index].quality;
    let difficulty = -this.#trainedAverage;
    for (let model = 0; model < quality.length; model++) difficulty += quality[model] / quality.length;
    return NEUTRAL_QUALITY + (difficulty || 0) + guessedAdvantage(this.#priceLevels[backend], inputTokens);
  }

  baseTokens(backend: number, prediction?: Prediction): number {
    const index = this.modelIndex[backend];
    if (index < 0) return DEFAULT_OUTPUT_TOKENS;
    const predicted = prediction?.outputTokens[index] ?? NaN;
    return predicted >= 0 && predicted < Infinity ? predicted : this.model.averages[index].outputTokens;
  }

  outputTokens(backend: number, prediction: Prediction, inputs: Float64Array): number {
    return (
      this.#unmeasuredTokens(backend) ?? this.lengths[backend].tokens(this.baseTokens(backend, prediction), inputs)
    );
  }

  averageTokens(backend: number): number {
    return this.#unmeasuredTokens(backend) ?? this.lengths[backend].averageTokens(this.baseTokens(backend));
  }

  averageQuality(backend: number): number {
    const base = this.model.averages[this.modelIndex[backend]]?.quality ?? NEUTRAL_QUALITY;
    return clamp(base + this.quality.averageCorrection(backend), 0, 1);
  }

  /** The weight of the feedback on a backend. */
  evidence(backend: number): number {
    return this.#evidence[backend].grades.weight;
  }

  /** Undefined once training or traffic says how long the backend's answers are. */
  #unmeasuredTokens(backend: number): number | undefined {
    if (this.modelIndex[backend] >= 0 || this.lengths[backend].record.weight > 0) return undefined;
    return this.backends[backend].expected?.outputTokens ?? this.#usualTokens;
  }

  #summarize(): void {
    let bestQuality = -Infinity;
    let tokens = 0;
    let measured = 0;
    this.backends.forEach(({ selected, price }, backend) => {
      if (!selected) return;
      // Among equals, the dearest is the one that would be used without a router.
      const quality = this.averageQuality(backend) + 1e-12 * costUsd(price, 1e6, 1e6);
      if (quality > bestQuality) [this.best, bestQuality] = [backend, quality];
      if (this.#unmeasuredTokens(backend) !== undefined) return;
      tokens += this.averageTokens(backend);
      measured++;
    });
    this.best = this.reference ?? this.best;
    this.#usualTokens = measured > 0 ? tokens / measured : DEFAULT_OUTPUT_TOKENS;
  }
}
