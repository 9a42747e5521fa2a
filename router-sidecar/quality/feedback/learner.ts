import { objectiveOf } from '../../../crds/presets';
import { costUsd } from '../../../crds/price';
import type { PolicySpec } from '../../../crds/schema/policy';
import { argmax, clamp } from '../../../predictors/numerics/vectors';
import type { Prediction, RoutingModel } from '../../../predictors/predictor';
import type { Backend } from '../../backends/backend';
import type { OpenRecord } from '../../state/shared-record';
import type { Forecasts } from '../../values/forecasts';
import type { Grade } from '../../values/observer';
import type { Ticket } from '../../values/ticket';
import { inputSize, spaceOf } from './context';
import { guessedAdvantage, guessedQuality, priceLevel, priceOfModel } from './priors';
import { DRIFT_MEMORY, QUALITY_MEMORY, type QualityEvidence, QualityModel } from './quality-model';
import { evidenceSize } from './ridge';
import { SharedThumbs } from './shared-thumbs';

/** What an untrained backend's grades are measured from. Its prior is kept apart, so that it can change. */
const NEUTRAL_QUALITY = 0.5;

/** The predictor's word on each backend's quality, corrected by grades of single answers. Indexed like `backends`. */
export class Learner {
  /** The selected backend with the best average quality. */
  best = 0;
  readonly #thumbs: SharedThumbs | undefined;
  readonly #quality: QualityModel;
  readonly #evidence: QualityEvidence[];
  /** 0 where nothing is guessed from the price. */
  readonly #priceLevels: number[];
  readonly #trainedAverage: number;

  constructor(
    private readonly backends: Backend[],
    private readonly model: RoutingModel,
    private readonly modelIndex: Int32Array,
    private readonly spec: PolicySpec,
    open: OpenRecord,
  ) {
    const { predictor, averages } = model;
    const [size, space] = [inputSize(predictor.contextSize), spaceOf(model)];
    this.#trainedAverage = averages.reduce((sum, { quality }) => sum + quality / averages.length, 0);
    // The tradeoff objective pays only for quality that is stated or measured.
    const guessByPrice = !objectiveOf(spec).tradeoff;
    this.#priceLevels = backends.map(({ config }) =>
      guessByPrice && config.expected?.quality === undefined ? priceLevel(priceOfModel(config, backends)) : 0,
    );
    this.#evidence = backends.map(({ config: { expected }, stateKey, index }) => {
      const trained = modelIndex[index] >= 0;
      return {
        grades: open(`quality:${space}:${stateKey}`, {
          size: evidenceSize(size),
          maxWeight: QUALITY_MEMORY,
          large: true,
        }),
        drift: open(`drift:${space}:${stateKey}`, { size: 2, maxWeight: DRIFT_MEMORY, large: true }),
        source: trained ? 'trained' : expected?.quality === undefined ? 'guessed' : 'stated',
        offset: trained ? 0 : (expected?.quality ?? guessedQuality(this.#priceLevels[index])) - NEUTRAL_QUALITY,
      };
    });
    this.#quality = new QualityModel(this.#evidence, size);
    const names = backends.map(({ config }) => config.name);
    if (spec.preset === 'mixllm' && names.length > 0)
      this.#thumbs = new SharedThumbs(names, size - 1, (block, size) =>
        open(`thumbs:${space}:${block}`, { size, large: true }),
      );
  }

  /** Takes in new evidence. Call it before reading anything. */
  refresh(now: number): void {
    if (!this.#quality.refresh(now)) return;
    // Among equals, the dearest is the one that would be used without a router.
    const merits = this.backends.map(({ config: { selected }, price, index }) =>
      selected ? this.averageQuality(index) + 1e-12 * costUsd(price, 1e6, 1e6) : -Infinity,
    );
    this.best = Math.max(0, argmax(merits));
  }

  writeQuality({ quality, prediction, inputs }: Forecasts, inputTokens: number): void {
    for (let index = 0; index < quality.length; index++)
      quality[index] = clamp(
        this.baseQuality(index, prediction, inputTokens) + this.#quality.correction(index, inputs),
        0,
        1,
      );
  }

  /** The predictor's quality, before corrections. A model that it has not seen gets the prompt's difficulty. */
  baseQuality(backend: number, { quality }: Prediction, inputTokens: number): number {
    const index = this.modelIndex[backend];
    if (index >= 0) return Number.isFinite(quality[index]) ? quality[index] : this.model.averages[index].quality;
    let difficulty = -this.#trainedAverage;
    for (let model = 0; model < quality.length; model++) difficulty += quality[model] / quality.length;
    return NEUTRAL_QUALITY + (difficulty || 0) + guessedAdvantage(this.#priceLevels[backend], inputTokens);
  }

  averageQuality(backend: number): number {
    const base = this.model.averages[this.modelIndex[backend]]?.quality ?? NEUTRAL_QUALITY;
    return clamp(base + this.#quality.averageCorrection(backend), 0, 1);
  }

  /** The weight of the feedback on a backend. */
  evidence(backend: number): number {
    return this.#evidence[backend].grades.weight;
  }

  /** The largest share of spend for trying other backends. In shadow mode none would be tried. */
  explorationShare(): number {
    const { learning, shadow } = this.spec;
    return learning.enabled && !shadow && this.#quality.hasEvidence ? learning.explorationShare : 0;
  }

  uncertainty(backend: number, inputs: Float64Array): number {
    return this.#quality.uncertainty(backend, inputs);
  }

  adjust(inputs: Float64Array, scores: Float64Array, isDecision: boolean): void {
    this.#thumbs?.adjust(inputs, scores, isDecision);
  }

  learn(backend: number, ticket: Ticket, { quality, source, replaces }: GivenGrade, isFloorOutOfReach: boolean): void {
    const surprise = quality - ticket.quality;
    if (replaces !== undefined) this.#quality.revise(backend, ticket.inputs, quality - replaces);
    else this.#quality.learn(backend, ticket.inputs, quality - ticket.baseQuality, surprise);
    if (replaces === undefined && isFloorOutOfReach) this.#quality.doubtNeglected(backend);
    if (source === 'thumb') this.#thumbs?.learn(ticket.inputs, backend, surprise);
  }
}

export type GivenGrade = Pick<Grade, 'id' | 'quality' | 'source' | 'replaces'>;
