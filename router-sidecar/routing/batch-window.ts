import type { Backend } from '../backends/backend';
import type { Clock } from '../values/clock';
import type { Plan } from './plan';

/** Keeps one joint assignment to a few milliseconds. */
const MAX_BATCH = 256;

const isPaidFor = ({ config, server }: Backend): boolean => config.capacity !== undefined && server.freeSlots > 0;

/** The plans, each with the backend first that a joint assignment gives it, where the objective has one. */
export function assignJointly(plans: Plan[]): Plan[] {
  const policy = plans.at(-1)?.policy;
  if (!policy?.objective.assign || policy.spec.shadow) return plans;
  // While the budget is tight, or replicas that are paid for have room, the objective is not what decides.
  const free = plans.flatMap(({ ranking, binding, policy: own, waits, order }, at) =>
    own === policy && ranking && !binding && !ranking.explored && ranking.budgetMultiplier === 0 && !isPaidFor(order[0])
      ? [{ at, estimates: ranking, waitPenalty: waits.penalty, first: order[0].index }]
      : [],
  );
  const assigned = [...plans];
  // A joint assignment knows backends only, so variants split their server's free slots.
  const freeSlots = policy.targets.map(({ server }) =>
    Math.ceil(server.freeSlots / Math.max(1, policy.selected.filter((other) => other.server === server).length)),
  );
  for (let start = 0; start < free.length; start += MAX_BATCH) {
    const batch = free.slice(start, start + MAX_BATCH);
    const assignment = policy.objective.assign(batch, freeSlots);
    batch.forEach(({ at }, member) => {
      const first = policy.targets[assignment[member]];
      if (first) assigned[at] = { ...plans[at], order: [first, ...plans[at].order.filter((other) => other !== first)] };
    });
  }
  return assigned;
}

/** Holds plans until the window closes, then assigns them jointly. */
export class BatchWindow {
  #waiting: { plan: Plan; resume(assigned: Plan): void }[] = [];
  #cancelTimer: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  join(plan: Plan, windowMs: number): Promise<Plan> {
    return new Promise((resume) => {
      this.#waiting.push({ plan, resume });
      if (this.#waiting.length >= MAX_BATCH) this.flush();
      else this.#cancelTimer ??= this.clock.after(windowMs, () => this.flush());
    });
  }

  flush(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    const waiting = this.#waiting.splice(0);
    assignJointly(waiting.map(({ plan }) => plan)).forEach((plan, at) => waiting[at].resume(plan));
  }
}
