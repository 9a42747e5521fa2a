import { softmax } from '../../../../predictors/numerics/activations';
import { Perceptron } from '../../../../predictors/numerics/perceptron';
import { seededRandom } from '../../../../predictors/numerics/random';
import { addScaled, dot } from '../../../../predictors/numerics/vectors';

const HIDDEN_SIZES = [32, 24];
/** A backend's weights over the last hidden layer, and its bias. */
export const HEAD_SIZE = HIDDEN_SIZES[1] + 1;
/** Every router must start from the same weights, since only changes are shared. */
const SEED = 1;
const BIAS_INPUT = 0.5;

/** MixLLM eq. 16: three layers. The last has one head for each backend, so that backends can come and go. */
export class FeedbackPolicy {
  readonly trunk: Perceptron;
  readonly #hidden = new Float64Array(HEAD_SIZE).fill(BIAS_INPUT);

  constructor(contextSize: number) {
    this.trunk = new Perceptron([contextSize, ...HIDDEN_SIZES]).randomize(seededRandom(SEED), 0.5);
  }

  /** What the heads read. Overwritten by the next call. */
  hidden(context: Float32Array): Float64Array {
    const output = this.trunk.forward(context);
    for (let unit = 0; unit < output.length; unit++) this.#hidden[unit] = Math.tanh(output[unit]);
    return this.#hidden;
  }

  /** Eq. 21: the gradient of the log-probability of choosing `heads[chosen]`. */
  gradient(
    context: Float32Array,
    heads: Float64Array[],
    chosen: number,
  ): { trunk: Float64Array; heads: Float64Array[] } {
    const hidden = this.hidden(context);
    const errors = softmax(heads.map((head) => dot(hidden, head))).map((chance, index) => +(index === chosen) - chance);
    const hiddenError = new Float64Array(HEAD_SIZE);
    heads.forEach((head, index) => addScaled(hiddenError, head, errors[index]));
    const trunk = new Float64Array(this.trunk.parameters.length);
    this.trunk.backward(
      hiddenError.subarray(0, -1).map((error, unit) => error * (1 - hidden[unit] ** 2)),
      trunk,
    );
    return { trunk, heads: heads.map((_, index) => hidden.map((value) => value * errors[index])) };
  }
}
