// Keep watch: whether two groups of prompts are of different kinds. This is a kernel two-sample test: they are if each
// group is more alike within itself than chance explains.
import { designRow, type DesignRow } from '../../../predictors/taught/design';
import { BUCKETS, readSketch } from '../../../predictors/taught/sketch';
import type { Design } from '../../../predictors/taught/taught-model';

/** Most changes of subject in training splits reach this score, and 400,000 of their prompts, shuffled, never did. */
export const DRIFTED = 9;
/** Smaller groups score too erratically. */
const LEAST_GROUP = 16;
/** A few variants of one prompt must not pass for a new kind. */
const MOST_LIKENESS = 0.25;
/** Keeps rounding from scoring, where all prompts are equally alike. */
const LEAST_SPREAD = 1e-4;

const unpacked = new Float32Array(BUCKETS);

/** The cosine of the n-grams of each pair of prompts, in a fixed number of places. */
export class Likenesses {
  readonly #rows: DesignRow[] = [];
  readonly #table: Float32Array[];

  constructor(
    places: number,
    private readonly design: Design,
  ) {
    this.#table = Array.from({ length: places }, () => new Float32Array(places));
  }

  put(place: number, sketch: Uint8Array): void {
    const row = (this.#rows[place] = designRow(readSketch(sketch), this.design));
    unpacked.fill(0);
    for (let at = 0; row.indices[at] < BUCKETS; at++) unpacked[row.indices[at]] += row.values[at];
    this.#rows.forEach(({ indices, values }, other) => {
      if (other === place) return;
      let sum = 0;
      for (let at = 0; indices[at] < BUCKETS; at++) sum += values[at] * unpacked[indices[at]];
      this.#table[place][other] = this.#table[other][place] = Math.min(MOST_LIKENESS, sum);
    });
  }

  /** How much the prompts in these places differ, in standard errors. */
  drift(earlier: number[], later: number[]): number {
    if (Math.min(earlier.length, later.length) < LEAST_GROUP) return 0;
    const places = [...earlier, ...later];
    const count = places.length;
    const weights = places.map((_, at) => (at < earlier.length ? -1 / earlier.length : 1 / later.length));
    const sums = places.map((place) => places.reduce((sum, other) => sum + this.#table[place][other], 0));
    const usual = sums.reduce((sum, value) => sum + value) / ((count - 1) * (count - 2));
    let [contrast, squares] = [0, 0];
    for (let first = 0; first < count; first++) {
      const likenesses = this.#table[places[first]];
      for (let second = 0; second < first; second++) {
        const centred = likenesses[places[second]] - (sums[first] + sums[second]) / (count - 2) + usual;
        contrast += weights[first] * weights[second] * centred;
        squares += centred ** 2;
      }
    }
    const spread = Math.sqrt(squares / (count * (count - 1))) + LEAST_SPREAD;
    return contrast / (spread * (1 / earlier.length + 1 / later.length));
  }
}

export function driftBetween(earlier: Uint8Array[], later: Uint8Array[], design: Design): number {
  const all = [...earlier, ...later];
  const likenesses = new Likenesses(all.length, design);
  all.forEach((sketch, place) => likenesses.put(place, sketch));
  const places = [...all.keys()];
  return likenesses.drift(places.slice(0, earlier.length), places.slice(earlier.length));
}
