import type { Backend } from '../backends/backend';
import type { Grounds } from '../values/observer';
import type { Plan } from './plan';

/** Why a request went where it did. It keeps nothing of the request, so that it can be remembered. */
export function groundsOf(plan: Plan, chosen: Backend, failures: number): Grounds {
  const { order, forecasts, shortlist, match } = plan;
  const cause = causeOf(plan, chosen, failures);
  let [best, cheapest] = [chosen, chosen];
  const { quality, costUsd } = forecasts;
  for (const target of order) {
    if (!shortlist.eligible[target.index]) continue;
    if (quality[target.index] > quality[best.index]) best = target;
    if (costUsd[target.index] < costUsd[cheapest.index]) cheapest = target;
  }
  // The best says what was given up, and when that is the choice, the cheapest says what was paid for.
  const { config, index } =
    cause === 'passed-over' ? order[0] : (plan.shadowChoice ?? (best === chosen ? cheapest : best));
  const rival =
    index === chosen.index ? undefined : { backend: config.name, quality: quality[index], costUsd: costUsd[index] };
  return { cause, route: match?.route, rival };
}

function causeOf(
  { ranking, order, shortlist, binding, shadowChoice, proven }: Plan,
  chosen: Backend,
  failures: number,
): Grounds['cause'] {
  if (failures > 0) return 'failover';
  if (!ranking) return 'named';
  if (shadowChoice) return 'shadow';
  if (binding?.backend === chosen.config.name) return 'conversation';
  if (chosen !== order[0]) return 'passed-over';
  if (chosen === ranking.explored) return 'explored';
  if (order.length > 1 && shortlist.eligible[order[1].index]) return 'ranked';
  return proven && order.some(({ index }) => !proven[index]) ? 'only-proven' : 'only';
}
