import type { TaughtPrices } from '../../../values/forecasts';
import type { Trouble } from '../../../values/status';
import type { Estimates, Fleet, Objective, ObjectiveBackend } from '../../objective';
import { weigh } from '../estimates';
import { assignJointly } from './assign-jointly';
import { Debt, type DebtTerms } from './debt';
import { relativeFloorTrouble } from './floor-trouble';
import { goalOf, type RelativeGoal } from './reference';

/** A point of debt raises the price by half. So it may fall by a third, or rise sevenfold, over some hundreds of requests. */
const TERMS: DebtTerms = { horizon: 1000, maxDebt: 0.05, maxCredit: 0.01 };
const LOG_PRICE_PER_DEBT = 40;

/**
 * A relative floor whose price of quality comes from auditions. That price suits the sample's prompts, with every backend
 * free. The shortfall on live requests corrects it, for another mix of prompts, for filters and for full backends.
 */
export class TaughtFloor implements Objective {
  readonly assign = assignJointly;
  readonly #debt: Debt;
  readonly #referenceName: string;

  constructor(
    private readonly floor: RelativeGoal,
    backends: ObjectiveBackend[],
    fleet: Fleet,
    private readonly taught: TaughtPrices,
  ) {
    this.#referenceName = backends[floor.reference]?.name ?? '';
    this.#debt = new Debt(`debt:taught:${goalOf(floor, backends)}`, TERMS, fleet);
  }

  score(estimates: Estimates, scores: Float64Array): void {
    weigh(estimates, estimates.qualityMultiplier, 1, scores);
  }

  price(_estimates: Estimates | undefined, chance: number): number {
    return this.taught.usdPerQuality(chance, this.floor.workload) * Math.exp(LOG_PRICE_PER_DEBT * this.#debt.value);
  }

  get currentPrice(): number {
    return this.price(undefined, 0.5);
  }

  observe({ quality, eligible }: Estimates, chosen: number): void {
    const { reference, relative } = this.floor;
    // Credit from before the hand-over would be spent just when least is known.
    const hadChoice = chosen !== reference || this.taught.isHandingOver();
    // Auditions say nothing of prompts that the reference may not take.
    if (eligible[reference] && hadChoice) this.#debt.owe(1, relative * quality[reference] - quality[chosen]);
  }

  trouble(): Trouble | undefined {
    return this.#debt.saturated ? relativeFloorTrouble(this.floor.relative, this.#referenceName) : undefined;
  }
}
