import type { Trouble } from '../../../values/status';
import type { Estimates, Fleet, Objective, ObjectiveBackend } from '../../objective';
import { weigh } from '../estimates';
import { assignJointly } from './assign-jointly';
import { Debt, type DebtTerms } from './debt';
import { relativeFloorTrouble } from './floor-trouble';
import { Frontier } from './frontier';
import { goalOf, type RelativeGoal } from './reference';

// The memory is long enough to span many shifts of traffic, since one steady price is the cheapest way to buy an average.
// Chosen on the MMLU-Pro training split in order of subject, with test/benchmarks/waves.ts.
const MEMORY = 5000;
const TERMS: DebtTerms = { horizon: 400, maxDebt: 0.05, maxCredit: 0.01 };
/** Under auditions a point of debt raises the price by half. So it may fall by a third, or rise sevenfold. */
const TAUGHT = { terms: { ...TERMS, horizon: 1000 }, logPricePerDebt: 40 };

/**
 * A floor at a share of the reference's quality on the same prompts. A run of hard prompts lowers both alike, so the
 * price has no need to chase it. The price of quality comes from auditions if there are any, and otherwise from the
 * frontier of recent requests. The shortfall on live requests corrects it, for filters and for full backends.
 */
export class RelativeFloor implements Objective {
  readonly assign = assignJointly;
  readonly #frontier: Frontier | undefined;
  readonly #debt: Debt;
  readonly #referenceName: string;

  constructor(
    private readonly goal: RelativeGoal,
    backends: ObjectiveBackend[],
    private readonly fleet: Fleet,
  ) {
    const name = goalOf(goal, backends);
    const yardstick = { index: goal.reference, weight: goal.relative };
    this.#referenceName = backends[goal.reference]?.name ?? '';
    this.#debt = fleet.taught
      ? new Debt(`debt:taught:${name}`, TAUGHT.terms, fleet)
      : new Debt(`debt:${name}`, TERMS, fleet);
    if (!fleet.taught)
      this.#frontier = new Frontier({ name: `frontier:${name}`, memory: MEMORY, yardstick }, backends, fleet);
  }

  score(estimates: Estimates, scores: Float64Array): void {
    weigh(estimates, estimates.qualityMultiplier, 1, scores);
  }

  price(estimates: Estimates, chance: number, isDecision: boolean): number {
    return this.#frontier?.price(this.#aim, estimates, chance, isDecision) ?? this.#taughtPrice(chance);
  }

  get currentPrice(): number {
    return this.#frontier?.currentPrice(this.#aim) ?? this.#taughtPrice(0.5);
  }

  observe({ quality, eligible }: Estimates, chosen: number): void {
    const [{ reference, relative }, { taught }] = [this.goal, this.fleet];
    // Auditions say nothing of prompts that the reference may not take. Credit from before the hand-over would be spent
    // just when least is known.
    if (taught && (!eligible[reference] || (chosen === reference && !taught.isHandingOver()))) return;
    this.#debt.owe(1, relative * quality[reference] - quality[chosen]);
  }

  /** A grade replaces an answer's predicted quality. Under auditions it counts through the sample instead. */
  graded(believed: number, quality: number): void {
    if (this.#frontier) this.#debt.owe(0, believed - quality);
  }

  trouble(): Trouble | undefined {
    return this.#debt.saturated ? relativeFloorTrouble(this.goal.relative, this.#referenceName) : undefined;
  }

  get #aim(): number {
    return this.#debt.repayment(this.#frontier?.reachable ?? 0);
  }

  #taughtPrice(chance: number): number {
    return (
      this.fleet.taught!.usdPerQuality(chance, this.goal.workload) * Math.exp(TAUGHT.logPricePerDebt * this.#debt.value)
    );
  }
}
