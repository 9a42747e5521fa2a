import type { Trouble } from '../../../values/status';
import type { BatchMember, Estimates, Objective, QualitySummary } from '../../objective';

/** In requests. */
const SHARE_MEMORY = 1000;

/** A floor for each workload, with its own multiplier, so that one's surplus cannot pay for another's loss. */
export class WorkloadFloors implements Objective {
  /** Each floor's part of this router's recent requests. */
  readonly #shares = new Map<Objective, number>();

  constructor(
    private readonly usual: Objective,
    private readonly floors: Map<string, Objective>,
  ) {}

  score(estimates: Estimates, scores: Float64Array): void {
    this.#floorOf(estimates).score(estimates, scores);
  }

  price(estimates: Estimates, chance: number, isDecision: boolean): number {
    return this.#floorOf(estimates).price!(estimates, chance, isDecision);
  }

  get currentPrice(): number | undefined {
    const [busiest = this.usual] = [...this.#shares].sort(([, first], [, second]) => second - first).at(0) ?? [];
    return busiest.currentPrice;
  }

  observe(estimates: Estimates, chosen: number): void {
    const floor = this.#floorOf(estimates);
    floor.observe?.(estimates, chosen);

    for (const [other, share] of this.#shares) this.#shares.set(other, share * (1 - 1 / SHARE_MEMORY));
    this.#shares.set(floor, (this.#shares.get(floor) ?? 0) + 1);
  }

  /** A decision's id does not name its workload, so each floor takes its part of a grade. */
  graded(believed: number, quality: number): void {
    const total = [...this.#shares.values()].reduce((sum, share) => sum + share, 0);
    for (const [floor, share] of this.#shares) floor.graded?.((believed * share) / total, (quality * share) / total);
  }

  /** The strictest workload of a batch has the first pick of the free slots. */
  assign(batch: BatchMember[], freeSlots: number[]): number[] {
    const assignment = batch.map(() => -1);
    const order = [...batch.keys()].sort(
      (a, b) => batch[b].estimates.qualityMultiplier - batch[a].estimates.qualityMultiplier,
    );
    for (const floor of new Set(order.map((at) => this.#floorOf(batch[at].estimates)))) {
      const members = order.filter((at) => this.#floorOf(batch[at].estimates) === floor);
      const assigned = floor.assign!(
        members.map((at) => batch[at]),
        freeSlots,
      );
      members.forEach((at, place) => (assignment[at] = assigned[place]));
    }
    return assignment;
  }

  trouble(summary: QualitySummary): Trouble | undefined {
    for (const [name, floor] of this.floors) {
      const trouble = floor.trouble?.(summary);
      if (trouble) return { ...trouble, message: `for workload ${name}, ${trouble.message}` };
    }
    return this.usual.trouble?.(summary);
  }

  #floorOf({ workload = '' }: Estimates): Objective {
    return this.floors.get(workload) ?? this.usual;
  }
}
