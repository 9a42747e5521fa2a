import type { Features } from '../../../predictors/encoders/encoder';
import { sketchHash, sketchOf } from '../../../predictors/taught/sketch';
import type { Design } from '../../../predictors/taught/taught-model';
import { DRIFTED, Likenesses } from './drift';

/** It keeps this many of the first prompts since the last change, and of the latest. Fewer missed changes of mix. */
const FIRST = 240;
const LATEST = 120;
/** An observation takes about 0.3 ms, so this keeps it under 1% of a core in any traffic. */
const OBSERVE_EVERY_MS = 50;
const OBSERVATIONS_PER_TEST = 12;

/** Watches a router's own prompts for a change of kind. Auditions are too few to show one before it has done harm. */
export class DriftDetector {
  #likenesses: Likenesses | undefined;
  readonly #hashes: number[] = [];
  #count = 0;
  #nextAt = 0;

  /** True once for each change. */
  noticesDrift(features: Features, design: Design, now: number): boolean {
    if (now < this.#nextAt) return false;
    this.#nextAt = now + OBSERVE_EVERY_MS;
    const sketch = sketchOf(features);
    const hash = sketchHash(sketch);
    // The turns of a tool loop are routed on the same text, and count once.
    if (this.#hashes.includes(hash)) return false;
    const likenesses = (this.#likenesses ??= new Likenesses(FIRST + LATEST, design));
    const place = placeOf(this.#count++);
    this.#hashes[place] = hash;
    likenesses.put(place, sketch);
    if (this.#count % OBSERVATIONS_PER_TEST > 0 || !this.#hasDrifted(likenesses)) return false;
    [this.#likenesses, this.#count, this.#hashes.length] = [undefined, 0, 0];
    return true;
  }

  /** The short test soon finds a new subject, and the long one a slight or slow change. */
  #hasDrifted(likenesses: Likenesses): boolean {
    const latest = placesFrom(this.#count - Math.min(LATEST, this.#count), this.#count);
    const short = Math.floor(latest.length / 3);
    const long = Math.min(LATEST, Math.floor(this.#count / 3));
    return (
      likenesses.drift(latest.slice(0, -short), latest.slice(-short)) > DRIFTED ||
      likenesses.drift(placesFrom(0, Math.min(FIRST, this.#count - long)), latest.slice(-long)) > DRIFTED
    );
  }
}

const placeOf = (observation: number): number =>
  observation < FIRST ? observation : FIRST + ((observation - FIRST) % LATEST);

const placesFrom = (start: number, end: number): number[] =>
  Array.from({ length: end - start }, (_, at) => placeOf(start + at));
