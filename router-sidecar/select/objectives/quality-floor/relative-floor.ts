import type { Trouble } from '../../../values/status';
import type { Estimates, Fleet, Objective, ObjectiveBackend } from '../../objective';
import { weigh } from '../estimates';
import { assignJointly } from './assign-jointly';
import { Debt, type DebtTerms } from './debt';
import { relativeFloorTrouble } from './floor-trouble';
import { Frontier } from './frontier';
import { goalOf, type RelativeGoal } from './reference';

// The memory is long enough to span many waves of traffic, since one steady price is the cheapest way to buy an average. Chosen on the
// MMLU-Pro training split in order of subject, with test/benchmarks/waves.ts.
const MEMORY = 5000;
const TERMS: DebtTerms = { horizon: 400, maxDebt: 0.05, maxCredit: 0.01 };

/**
 * A floor at a share of the reference's quality on the same prompts. A wave of hard prompts lowers both alike, so the
 * price has no need to chase it. A grade replaces an answer's predicted quality, while the reference's stays a prediction.
 */
export class RelativeFloor implements Objective {
  readonly assign = assignJointly;
  readonly #frontier: Frontier;
  readonly #debt: Debt;
  readonly #referenceName: string;

  constructor(
    private readonly floor: RelativeGoal,
    backends: ObjectiveBackend[],
    fleet: Fleet,
  ) {
    const { relative, reference } = floor;
this.#referenceName = backends[reference]?.name ?? '';
    const goal = goalOf(floor, backends);
    const yardstick = { index: reference, weight: relative };
    this.#frontier = new Frontier({ name: `frontier:${goal}`, memory: MEMORY, yardstick }, backends, fleet);
    this.#debt = new Debt(`debt:${goal}`, TERMS, fleet);
  }

  score(estimates: Estimates, scores: Float64Array): void {
    weigh(estimates, estimates.qualityMultiplier, 1, scores);
  }

  price(estimates: Estimates, chance: number, isDecision: boolean): number {
    return this.#frontier.price(this.#aim, estimates, chance, isDecision);
  }

  get currentPrice(): number {
    return this.#frontier.currentPrice(this.#aim);
  }

  observe({ quality }: Estimates, chosen: number): void {
    this.#debt.owe(1, this.floor.relative * quality[this.floor.reference] - quality[chosen]);
  }

  graded(believed: number, quality: number): void {
    this.#debt.owe(0, believed - quality);
  }

  trouble(): Trouble | undefined {
    return this.#debt.saturated ? relativeFloorTrouble(this.floor.relative, this.#referenceName) : undefined;
  }

  get #aim(): number {
    return this.#debt.repayment(this.#frontier.reachable ?? 0);
  }
}
