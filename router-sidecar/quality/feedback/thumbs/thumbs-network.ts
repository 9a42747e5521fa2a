import { addScaled, clamp, dot } from '../../../../predictors/numerics/vectors';
import { FeedbackPolicy, HEAD_SIZE } from './feedback-policy';

/** Named blocks of numbers that are zero at the start. The changes of any number of routers add up, in any order. */
export type ThumbsState = Map<string, Float64Array>;

// No sweep of the values below is recorded. test/benchmarks/paper-ablations.ts measures their joint effect.
const LEARNING_RATE = 0.03;
/** Eq. 17's constant. At 1 the confidence stays within (0, 1], where a small one would let it explode. */
const VARIANCE_FLOOR = 1;
const VARIANCE_MEMORY = 200;
/** Outputs are cut off here, and are not trained to go further. */
const MAX_OUTPUT = 2;
/** Scores differ by tenths, and outputs by units. */
const SCORE_PER_OUTPUT = 0.15;

const TRUNK = 'trunk';
const HEAD = 'head:';

/** Eq. 17. */
export function confidence(variance: number): number {
  return 1 / (variance + VARIANCE_FLOOR);
}

/** MixLLM's dynamic feedback score (eq. 15–22), learned from thumbs up and down by policy gradient. */
export class ThumbsNetwork {
  readonly #policy: FeedbackPolicy;
  readonly #initialTrunk: Float64Array;
  readonly #heads = new Map<string, Float64Array>();
  readonly #spreads = new Map<string, { mean: number; variance: number }>();
  #changes: ThumbsState = new Map();

  constructor(contextSize: number) {
    this.#policy = new FeedbackPolicy(contextSize);
    this.#initialTrunk = this.#policy.trunk.parameters.slice();
  }

  /** Eq. 15: adds each backend's feedback score to `scores`. An explanation passes `record: false`. */
  adjust(context: Float32Array, backends: readonly string[], scores: Float64Array, record = true): void {
    if (this.#heads.size === 0) return;
    const hidden = this.#policy.hidden(context);
    backends.forEach((backend, index) => {
      const head = this.#heads.get(backend);
      if (!head) return;
      const output = clamp(dot(hidden, head), -MAX_OUTPUT, MAX_OUTPUT);
      const spread = this.#spreads.get(backend) ?? { mean: output, variance: 0 };
      scores[index] += SCORE_PER_OUTPUT * confidence(spread.variance) * output;
      if (!record) return;
      const deviation = output - spread.mean;
      spread.mean += deviation / VARIANCE_MEMORY;
      spread.variance += (deviation ** 2 - spread.variance) / VARIANCE_MEMORY;
      this.#spreads.set(backend, spread);
    });
  }

  /**
   * Eq. 22, ascending. `surprise` is the thumb less the forecast quality. The score already holds that forecast, so a
   * plain reward would count a good backend's quality twice, and outweigh its cost.
   */
  learn(context: Float32Array, backends: readonly string[], chosen: number, surprise: number): void {
    if (chosen < 0 || chosen >= backends.length) return;
    const heads = backends.map((backend) => this.#block(HEAD + backend)!);
    const output = dot(this.#policy.hidden(context), heads[chosen]);
    const advantage = surprise - SCORE_PER_OUTPUT * output;
    if (Math.sign(advantage) * output >= MAX_OUTPUT) return;
    const gradient = this.#policy.gradient(context, heads, chosen);
    this.#add(TRUNK, gradient.trunk, LEARNING_RATE * advantage);
    backends.forEach((backend, index) => this.#add(HEAD + backend, gradient.heads[index], LEARNING_RATE * advantage));
  }

  /** What was learned here since the last call. */
  takeChanges(): ThumbsState {
    const changes = this.#changes;
    this.#changes = new Map();
    return changes;
  }

  /** Adopts the sum of every router's taken changes, and keeps on top of it what has not been taken yet. */
  load(totals: ReadonlyMap<string, Float64Array>): void {
    this.#policy.trunk.parameters.set(this.#initialTrunk);
    this.#heads.clear();
    for (const [name, values] of [...totals, ...this.#changes]) {
      const block = this.#block(name);
      if (block?.length === values.length && values.every(Number.isFinite)) addScaled(block, values, 1);
    }
  }

  #add(name: string, values: Float64Array, scale: number): void {
    const change = this.#changes.get(name) ?? new Float64Array(values.length);
    this.#changes.set(name, change);
    addScaled(change, values, scale);
    addScaled(this.#block(name)!, values, scale);
  }

  #block(name: string): Float64Array | undefined {
    if (name === TRUNK) return this.#policy.trunk.parameters;
    if (!name.startsWith(HEAD)) return undefined;
    const backend = name.slice(HEAD.length);
    if (!this.#heads.has(backend)) this.#heads.set(backend, new Float64Array(HEAD_SIZE));
    return this.#heads.get(backend);
  }
}
