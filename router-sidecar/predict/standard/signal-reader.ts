import { type Features, LEXICAL_SIZE, SHAPE_SIZE, type SparseVector } from '../../encode/encoder';
import { dot } from '../../numerics/vectors';
import { shapeTerms } from './head-inputs';
import { type Scaling, SIGNAL_COUNT, type SignalWeights } from './standard-model';

/** The first stage, laid out for look-up by n-gram. */
export class SignalReader {
  /** Zero for an n-gram that training never saw, which therefore changes nothing. */
  readonly #rarities = new Float32Array(LEXICAL_SIZE);
  readonly #table = new Int16Array(LEXICAL_SIZE * SIGNAL_COUNT);
  readonly #scales: Float32Array;
  readonly #dense: Float32Array;
  readonly #shapeScaling: Scaling;
  readonly #terms = new Float64Array(2 * SHAPE_SIZE);
  readonly #signals = new Float64Array(SIGNAL_COUNT);

  constructor({ ngrams, rarities, lexicalWeights, lexicalScales, shapeScaling, denseWeights }: SignalWeights) {
    ngrams.forEach((ngram, at) => {
      this.#rarities[ngram] = rarities[at];
      this.#table.set(lexicalWeights.subarray(at * SIGNAL_COUNT, (at + 1) * SIGNAL_COUNT), ngram * SIGNAL_COUNT);
    });
    this.#scales = lexicalScales;
    this.#shapeScaling = shapeScaling;
    this.#dense = denseWeights;
  }

  /** The result is overwritten by the next call. */
  read({ lexical, shape, sentence }: Features): Float64Array {
    const signals = this.#signals;
    let length = 0;
    for (let first = 0; first < signals.length; first += 8) length = this.#sumEight(lexical, first);
    const terms = shapeTerms(shape, this.#shapeScaling, this.#terms);
    const width = this.#dense.length / signals.length;
    for (let signal = 0; signal < signals.length; signal++) {
      signals[signal] *= length > 0 ? this.#scales[signal] / length : 0;
      signals[signal] += dot(terms, this.#dense, signal * width);
      if (sentence) signals[signal] += dot(sentence, this.#dense, signal * width + terms.length);
    }
    return signals;
  }

  /** Eight sums stay in registers, which is most of a decision's speed. Gives the length of the weighted n-grams. */
  #sumEight({ indices, values }: SparseVector, first: number): number {
    const table = this.#table;
    const rarities = this.#rarities;
    const width = this.#signals.length;
    // prettier-ignore
    let a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0, squares = 0;
    for (let at = 0; at < indices.length; at++) {
      const value = values[at] * rarities[indices[at]];
      const cell = (indices[at] & 0xffff) * width + first;
      squares += value * value;
      a += value * table[cell];
      b += value * table[cell + 1];
      c += value * table[cell + 2];
      d += value * table[cell + 3];
      e += value * table[cell + 4];
      f += value * table[cell + 5];
      g += value * table[cell + 6];
      h += value * table[cell + 7];
    }
    this.#signals.set([a, b, c, d, e, f, g, h], first);
    return Math.sqrt(squares);
  }
}
