// A departure from OmniRouter: measured quality steers the multiplier where there is feedback, since the best of
// several predictions overstates.
import type { Trouble } from '../../../values/status';
import type { Estimates, Fleet, Objective, ObjectiveBackend, QualitySummary } from '../../objective';
import { weigh } from '../estimates';
import { assignJointly } from './assign-jointly';
import { Debt, type DebtTerms } from './debt';
import { floorTrouble } from './floor-trouble';
import { Frontier } from './frontier';

// The memory, horizon and bounds were chosen on the MMLU-Pro training split, with test/benchmarks/quality-floor.ts.
const MEMORY = 400;
const TERMS: DebtTerms = { horizon: 900, maxDebt: 0.05, maxCredit: 0.02 };

/**
 * OmniRouter's quality multiplier for a stream, read off the frontier of recent requests. The aim is the target plus the
 * accumulated shortfall, in which a measured quality replaces a predicted one when it arrives.
 */
export class QualityFloor implements Objective {
  readonly assign = assignJointly;
  readonly #frontier: Frontier;
  readonly #debt: Debt;

  constructor(
    readonly target: number,
    backends: ObjectiveBackend[],
    fleet: Fleet,
  ) {
    this.#frontier = new Frontier({ name: 'frontier', memory: MEMORY }, backends, fleet);
    this.#debt = new Debt(`debt:${target}`, TERMS, fleet);
  }

  /** OmniRouter eq. 25, negated and divided by 1 + the multiplier. The core subtracts the capacity multipliers. */
  score(estimates: Estimates, scores: Float64Array): void {
    weigh(estimates, estimates.qualityMultiplier, 1, scores);
  }

  price(estimates: Estimates, chance: number, isDecision: boolean): number {
    return this.#frontier.price(this.#aim, estimates, chance, isDecision);
  }

  get currentPrice(): number {
    return this.#frontier.currentPrice(this.#aim);
  }

  served(predictedQuality: number): void {
    this.#debt.owe(1, this.target - predictedQuality);
  }

  graded(believed: number, quality: number): void {
    this.#debt.owe(0, believed - quality);
  }

  get outOfReach(): boolean {
    return (this.#frontier.reachable ?? Infinity) < this.target;
  }

  trouble(summary: QualitySummary): Trouble | undefined {
    const { reachable } = this.#frontier;
    return floorTrouble({ target: this.target, reachable, saturated: this.#debt.saturated }, summary);
  }

  get #aim(): number {
    return this.target + this.#debt.repayment((this.#frontier.reachable ?? 0) - this.target);
  }
}
