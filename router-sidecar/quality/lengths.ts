import { dataName } from '../../crds/complete-spec';
import { costUsd } from '../../crds/price';
import type { Prediction, RoutingModel } from '../../predictors/predictor';
import type { Backend } from '../backends/backend';
import type { ExpectedAnswer } from '../ledger/budget';
import type { OpenRecord } from '../state/shared-record';
import { DEFAULT_OUTPUT_TOKENS, type Forecasts, tables } from '../values/forecasts';
import { limitsAt } from '../values/output-limits';
import type { RouteRequest } from '../values/request';
import { TEACHES, type Ticket } from '../values/ticket';
import { inputSize, spaceOf, writeInputs } from './feedback/context';
import { LENGTH_MEMORY, LengthModel } from './feedback/length-model';
import { evidenceSize } from './feedback/ridge';

/** How long each backend's answers are, and so what they cost, learned from every completed one. Indexed like `backends`. */
export class Lengths {
  /** Names the context space. */
  readonly space: string;
  /** Each backend's index in the predictor's models, or -1. */
  readonly modelIndex: Int32Array;
  readonly #size: number;
  readonly #models: LengthModel[];
  #usualTokens = DEFAULT_OUTPUT_TOKENS;

  constructor(
    private readonly backends: Backend[],
    private readonly model: RoutingModel,
    open: OpenRecord,
  ) {
    const size = (this.#size = inputSize(model.predictor.contextSize));
    const shape = { size: evidenceSize(size), maxWeight: LENGTH_MEMORY, large: true };
    this.space = spaceOf(model);
    this.modelIndex = Int32Array.from(backends, ({ config }) => model.predictor.models.indexOf(dataName(config)));
    this.#models = backends.map(
      ({ stateKey, index }) =>
        new LengthModel(open(`length:${this.space}:${stateKey}`, shape), size, this.modelIndex[index] >= 0),
    );
  }

  /** Takes in new evidence. Call it before reading anything. */
  refresh(now: number): void {
    let changed = false;
    for (const length of this.#models) changed = length.refresh(now) || changed;
    if (!changed) return;
    const known = this.backends.filter(
      ({ config, index }) => config.selected && this.#unmeasuredTokens(index) === undefined,
    );
    const tokens = known.reduce((sum, { index }) => sum + this.averageTokens(index), 0);
    this.#usualTokens = known.length > 0 ? tokens / known.length : DEFAULT_OUTPUT_TOKENS;
  }

  /** The qualities are left for the caller to fill in. */
  forecast(prediction: Prediction, request: RouteRequest, referenceCostUsd: number): Forecasts {
    const { answers = 1, inputTokens } = request;
    const { backends, modelIndex } = this;
    const [quality, outputTokens, usd, inputs] = tables(backends.length, backends.length, backends.length, this.#size);
    writeInputs(prediction.context, inputs);
    for (const { index, price } of backends) {
      const { maxOutputTokens = Infinity } = limitsAt(request, backends[index].config);
      outputTokens[index] = answers * Math.min(maxOutputTokens, this.#tokens(index, prediction, inputs));
      usd[index] = costUsd(price, inputTokens, outputTokens[index]);
    }
    return { quality, outputTokens, costUsd: usd, prediction, modelIndex, inputs, referenceCostUsd };
  }

  expectedAnswer(backend: number, { prediction, inputs }: Forecasts): ExpectedAnswer {
    return { tokens: this.#tokens(backend, prediction, inputs), measured: this.#models[backend].record.weight > 0 };
  }

  /** The predictor's length, before corrections. */
  baseTokens(backend: number, prediction?: Prediction): number {
    const index = this.modelIndex[backend];
    if (index < 0) return DEFAULT_OUTPUT_TOKENS;
    const predicted = prediction?.outputTokens[index] ?? NaN;
    return predicted >= 0 && predicted < Infinity ? predicted : this.model.averages[index].outputTokens;
  }

  averageTokens(backend: number): number {
    return this.#unmeasuredTokens(backend) ?? this.#models[backend].averageTokens(this.baseTokens(backend));
  }

  learn(backend: number, { flags, space, inputs, baseTokens }: Ticket, tokens: number): void {
    if (flags & TEACHES && space === this.space) this.#models[backend].learn(inputs, baseTokens, tokens);
  }

  #tokens(backend: number, prediction: Prediction, inputs: Float64Array): number {
    return (
      this.#unmeasuredTokens(backend) ?? this.#models[backend].tokens(this.baseTokens(backend, prediction), inputs)
    );
  }

  /** Undefined once training or traffic says how long the backend's answers are. */
  #unmeasuredTokens(backend: number): number | undefined {
    if (this.modelIndex[backend] >= 0 || this.#models[backend].record.weight > 0) return undefined;
    return this.backends[backend].config.expected?.outputTokens ?? this.#usualTokens;
  }
}
