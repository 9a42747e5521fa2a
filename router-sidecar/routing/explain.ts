import type { Backend } from '../backends/backend';
import { describeMisfit, SHORTFALL } from '../filter/fit';
import { forecastOf, type Plan } from './plan';
import type { BackendExplanation, Explanation } from './routing-core';

/** `first` is the backend that admission would ask first. */
export function explanationOf(
  plan: Plan,
  route: string | undefined,
  first: Backend | undefined,
  now: number,
): Explanation {
  const { order, shortlist, waits, ranking, request, forecasts } = plan;
  const unfit = plan.policy.targets.filter(({ index }) => shortlist.misfits[index]);
  const backends = [...order, ...unfit].map((target): BackendExplanation => {
    const { config, index } = target;
    return {
      backend: config.name,
      model: config.model,
      filtered: whyFiltered(plan, target, now),
      ...forecastOf(plan, target),
      firstTokenSeconds: plan.policy.firstTokens.secondsAt(target, request, now),
      averageTurnUsd: ranking?.costUsd === forecasts.costUsd ? undefined : ranking?.costUsd[index],
      bonus: ranking?.bonus[index] ?? 0,
      waitPenalty: waits.penalty[index],
      capacityMultiplier: waits.slotPrice[index],
      score: ranking?.scores[index] ?? 0,
    };
  });
  const teaching = plan.policy.quality.status;
  const { qualityMultiplier = 0, budgetMultiplier = 0 } = ranking ?? {};
  const [workload, side] = [request.workload?.name, request.side];
  return { chosen: first?.config.name, route, workload, side, qualityMultiplier, budgetMultiplier, backends, teaching };
}

function whyFiltered({ shortlist, request }: Plan, target: Backend, now: number): string | undefined {
  const misfit = shortlist.misfits[target.index];
  if (misfit) return describeMisfit(misfit, target.config, request);
  if (shortlist.eligible[target.index]) return undefined;
  if (target.server.health.pausedUntil > now) return 'has asked for a pause';
  if (target.support.shapes.avoids(request.shape, now)) return 'has refused requests of this shape';
  if (!target.isAvailable(request, now)) return 'is busy, or ejected after repeated failures';
  const { isUnproven, shortfall, isCramped } = shortlist.tiers[target.index];
  if (isUnproven) return 'is a fallback, as auditions have not shown that it may serve this';

  if (shortfall >= SHORTFALL.undeclared) return "is a fallback, as it does not declare the request's media";
  if (shortfall > 0) return 'is a fallback, as it would truncate the prompt';
  return isCramped
    ? 'is a fallback, as its window leaves too little room for the answer'
    : 'is a fallback of the matched route';
}
