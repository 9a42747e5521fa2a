// The quality of the answers that callers really got. Every routed answer counts at its forecast, whoever served it and
// why, and the audits of served answers correct the forecasts when they plainly disagree.
import { digest } from '../../state/digest';
import type { OpenRecord, SharedRecord } from '../../state/shared-record';
import { type ServedQuality, verdictOf } from '../../values/served-quality';
import type { Uncertainty } from '../fit/fitted-policy';
import { beyondChance, errorsFor } from './statistics';

/** The figure fades over this many requests. Fewer would leave it to the luck of single answers. */
export const WINDOW = 2000;
const AUDIT_MEMORY = 40;
/** In standard errors: audits that fall short by the first call for more of them, and beyond the second they count. */
const SUSPICIOUS = 2;
const CONVINCING = 2.5;
const USUAL_AUDIT = { variance: 0.1, weight: 5 };
/** Forecasts for prompts that a backend would not usually serve, as in an outage, may be off by this share of the loss. */
const EXTRAPOLATION = 0.1;

/** Of a loss that audits found, this share may be owed to cautious values. */
const FOUND_DOUBT = 0.2;

/** Where each sum is in the record of requests. Three sums for each backend follow. */
const [REQUESTS, LEVEL, LOSS, REFERENCE_USD, ROUTABLE_USD, VARIANCE, BELOW, ABOVE, BACKENDS] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8,
];
/** Its forecasts' standard errors; and its audits' surprises, each divided by its chance, and their squares. */
const [ERROR, SURPRISE, SURPRISE_SQUARES] = [0, 1, 2];
/** In the record of audits, each backend has three sums too: a weight, the surprises and their squares. */
const PER_BACKEND = 3;

export interface ServedAnswer {
  /** The backend's place among the candidates. */
  at: number;
  /** Forecasts of the reference's grade, of this answer's, and of what the reference would have cost. */
  level: number;
  quality: number;
  referenceUsd: number;
  /** Whether any backend but the reference could have been auditioned on it. */
  isRoutable: boolean;
  /** Undefined for the reference. */
  uncertainty: Uncertainty | undefined;
}

export interface IntervalTerms {
  floor: number;
  confidence: number | undefined;
  basis: ServedQuality['basis'];
}

/** The fleet's recent answers, of a whole policy or of one workload. */
export class ServedAnswers {
  readonly #requests: SharedRecord;
  readonly #audits: SharedRecord;
  readonly #addition: Float64Array;

  constructor(
    open: OpenRecord,
    private readonly keys: string[],
    /** Whatever else gives the forecasts their meaning. */
    scope: string[],
  ) {
    const name = digest(JSON.stringify([keys, scope]));
    this.#requests = open(`served:1:${name}`, { size: BACKENDS + PER_BACKEND * keys.length, maxWeight: WINDOW });
    this.#audits = open(`audits:1:${name}`, { size: 1 + PER_BACKEND * keys.length, large: true });
    this.#addition = new Float64Array(this.#requests.values.length);
  }

  served({ at, level, quality, referenceUsd, isRoutable, uncertainty }: ServedAnswer): void {
    const sums = this.#addition.fill(0);
    sums[REQUESTS] = 1;
    sums[LEVEL] = level;
    sums[LOSS] = level - quality;
    sums[REFERENCE_USD] = referenceUsd;
    sums[ROUTABLE_USD] = isRoutable ? referenceUsd : 0;
    if (uncertainty) {
      sums[BACKENDS + PER_BACKEND * at + ERROR] = uncertainty.error;
      sums[VARIANCE] = uncertainty.spread ** 2;
      sums[BELOW] = uncertainty.below;
      sums[ABOVE] = uncertainty.above;
    }
    this.#requests.add(sums);
  }

  /** `surprise` is what the audit found a served answer to be worth, less its forecast. */
  audited(at: number, surprise: number, chance: number): void {
    const weighted = this.#addition.fill(0);
    weighted[BACKENDS + PER_BACKEND * at + SURPRISE] = surprise / chance;
    weighted[BACKENDS + PER_BACKEND * at + SURPRISE_SQUARES] = (surprise / chance) ** 2;
    this.#requests.add(weighted);

    const sums = new Float64Array(this.#audits.values.length);
    const start = 1 + PER_BACKEND * at;
    sums[0] = 1;
    // Each backend's audits fade with its own, so that one that no longer serves keeps its record.
    [1, surprise, surprise ** 2].forEach((value, part) => {
      sums[start + part] = value - this.#audits.values[start + part] / AUDIT_MEMORY;
    });
    this.#audits.add(sums);
  }

  /** Whether the backend's latest answers were worse than forecast. */
  isSuspected(at: number): boolean {
    const { surprise, error } = this.#auditsOf(at);
    return surprise < -SUSPICIOUS * error;
  }

  /** The share of the reference's cost that lies in requests which another backend could take. */
  get routableShare(): number {
    const { values } = this.#requests;
    return values[REFERENCE_USD] > 0 ? values[ROUTABLE_USD] / values[REFERENCE_USD] : 1;
  }

  estimate({ floor, confidence, basis }: IntervalTerms): ServedQuality | undefined {
    const { values } = this.#requests;
    if (!(values[REQUESTS] > 0 && values[LEVEL] > 0)) return undefined;
    const errors = errorsFor(confidence);
    // A fading average of a full window is as steady as a plain one of twice as many.
    const steadiness = 1 + Math.min(1, values[REQUESTS] / WINDOW) ** 2;
    let [gain, variance, below, above] = [-values[LOSS], values[VARIANCE] / steadiness, values[BELOW], 0];
    this.keys.forEach((_, at) => {
      const found = this.#foundBy(at, errors);
      gain += found.gain;
      variance += values[BACKENDS + PER_BACKEND * at + ERROR] ** 2;
      below += found.below;
      above += found.above;
    });
    const reach = Math.hypot(errors * Math.sqrt(variance), EXTRAPOLATION * values[LOSS]);
    // Cautious values are known to err on the low side, so the whole of that doubt is added to the upper end.
    const ends = [gain - Math.hypot(reach, below), gain, gain + Math.hypot(reach, above) + values[ABOVE]];
    const [low, value, high] = ends.map((sum) => Math.max(0, 1 + sum / values[LEVEL]));
    const requests = Math.round(values[REQUESTS]);
    return { value, low, high, basis, verdict: verdictOf({ low, high, floor }), floor, requests };
  }

  /**
   * What the audits add to a backend's forecasts in the window (Horvitz and Thompson). A few audits stand for many
   * answers, so their sum counts only once they plainly disagree with the forecasts.
   */
  #foundBy(at: number, errors: number): { gain: number; below: number; above: number } {
    const [sum, squares] = [SURPRISE, SURPRISE_SQUARES].map(
      (part) => this.#requests.values[BACKENDS + PER_BACKEND * at + part],
    );
    const { surprise, error } = this.#auditsOf(at);
    const lately = sum * surprise > 0 ? beyondChance(surprise, error, CONVINCING) / surprise : 0;
    const size = Math.max(lately * Math.abs(sum), Math.abs(beyondChance(sum, Math.sqrt(squares), CONVINCING)));
    const suspected = this.isSuspected(at) ? Math.max(0, -sum - Math.sqrt(squares)) : 0;
    if (size === 0) return { gain: 0, below: suspected, above: 0 };
    // A sum of a few large terms is known only to within a factor.
    const reach = errors * Math.sqrt(squares);
    const [less, more] = [
      size * (1 - (1 - FOUND_DOUBT) * Math.exp(-reach / Math.abs(sum))),
      Math.abs(sum) - size + reach,
    ];
    return sum < 0 ? { gain: -size, below: more, above: less } : { gain: size, below: less, above: more };
  }

  #auditsOf(at: number): { surprise: number; error: number } {
    const { values } = this.#audits;
    const start = 1 + PER_BACKEND * at;
    const [count, sum, squares] = [values[start], values[start + 1], values[start + 2]];
    if (!(count > 0.5)) return { surprise: 0, error: Infinity };
    const { variance: usual, weight } = USUAL_AUDIT;
    const variance = (Math.max(0, squares - sum ** 2 / count) + weight * usual) / (count + weight);
    return { surprise: sum / (count + 1), error: Math.sqrt(variance / count) };
  }
}

/** How far below its forecast the interval of a backend's answers reaches, when it serves this share of the requests. */
export function reachBelow({ error, spread, below }: Uncertainty, share: number, confidence: number): number {
  const luck = spread / Math.sqrt(2 * WINDOW * Math.max(share, 0.05));
  return Math.hypot(errorsFor(confidence) * Math.hypot(error, luck), below);
}
