import { costUsd } from '../../../../crds/price';
import { digest } from '../../../state/digest';
import type { SharedRecord } from '../../../state/shared-record';
import { DEFAULT_INPUT_TOKENS, DEFAULT_OUTPUT_TOKENS } from '../../../values/forecasts';
import type { Estimates, Fleet, ObjectiveBackend } from '../../objective';

const STEPS = 48;
/** The ladder runs from this share of the cheapest usual request to this many times the dearest. */
const LADDER_RANGE = [0.02, 5000];

export interface FrontierShape {
  /** Of its record. */
  name: string;
  /** In requests. */
  memory: number;
  /** A backend whose quality is taken, at this weight, from every other's. */
  yardstick?: { index: number; weight: number };
}

/** The fleet's record of what average quality each of a ladder of multipliers would have bought on recent requests. */
export class Frontier {
  /** In US dollars for each unit of quality. */
  readonly #ladder: Float64Array;
  readonly #record: SharedRecord;
  readonly #yardstick: FrontierShape['yardstick'];
  /** A 1, then what the latest request would get at each step. */
  readonly #row = new Float64Array(1 + STEPS);
  readonly #bestScores = new Float64Array(STEPS);

  constructor({ name, memory, yardstick }: FrontierShape, all: ObjectiveBackend[], { open, space }: Fleet) {
    const backends = all.filter(({ selected }) => selected !== false);
    const costs = backends
      .map(({ price }) => costUsd(price, DEFAULT_INPUT_TOKENS, DEFAULT_OUTPUT_TOKENS))
      .filter(Boolean);
    const lowest = LADDER_RANGE[0] * Math.min(1, ...costs);
    const highest = LADDER_RANGE[1] * Math.max(lowest, ...costs);
    this.#ladder = Float64Array.from(
      { length: STEPS },
      (_, step) => lowest * (highest / lowest) ** (step / (STEPS - 1)),
    );
    // A change of price starts a new frontier, so that traffic moves at once.
    const priceList = digest(
      JSON.stringify([
        space,
        backends.map(({ name, fingerprint, price, expected }) => [name, fingerprint, price, expected]),
      ]),
    );
    this.#record = open(`${name}:${priceList}`, { size: 1 + STEPS, maxWeight: memory });
    this.#yardstick = yardstick;
  }

  /** The average of the best predicted quality of recent requests, once there have been some. */
  get reachable(): number | undefined {
    const { values, weight } = this.#record;
    return weight > 0 ? values[STEPS] / weight : undefined;
  }

  /**
   * US dollars worth paying for a unit of quality. The aim usually lies between two steps, and `chance` (in 0..1) picks
   * one of them, in the proportion that meets it even when all requests look alike.
   */
  price(aim: number, estimates: Estimates, chance: number, isDecision: boolean): number {
    const row = this.#trace(estimates);
    const price = this.#read(aim, row, chance);
    if (isDecision) this.#record.add(row);
    return price;
  }

  /** The price as the fleet's recent requests set it. */
  currentPrice(aim: number): number {
    return this.#record.weight > 0 ? this.#read(aim, this.#row.fill(0), 0.5) : 0;
  }

  /** OmniRouter eq. 25 at every step of the ladder. */
  #trace({ eligible, quality, costUsd: cost }: Estimates): Float64Array {
    const [row, ladder, best] = [this.#row, this.#ladder, this.#bestScores.fill(-Infinity)];
    const owed = this.#yardstick ? this.#yardstick.weight * quality[this.#yardstick.index] : 0;
    row[0] = 1;
    for (let backend = 0; backend < eligible.length; backend++) {
      if (!eligible[backend]) continue;
      const gain = quality[backend] - owed;
      const usd = cost[backend];
      for (let step = 0; step < STEPS; step++) {
        const score = ladder[step] * gain - usd;
        if (score <= best[step]) continue;
        best[step] = score;
        row[step + 1] = gain;
      }
    }
    return row;
  }

  #read(aim: number, row: Float64Array, chance: number): number {
    const { values } = this.#record;
    const needed = aim * (values[0] + row[0]);
    let below = -Infinity;
    for (let step = 0; step < STEPS; step++) {
      const bought = values[step + 1] + row[step + 1];
      if (bought >= needed)
        return this.#ladder[step > 0 && chance * (bought - below) >= needed - below ? step - 1 : step];
      below = bought;
    }
    return this.#ladder[STEPS - 1];
  }
}
