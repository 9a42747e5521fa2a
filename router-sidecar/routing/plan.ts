import { costUsd } from '../../crds/price';
import { MAX_PRIORITY } from '../../crds/schema/workloads';
import type { Random } from '../../predictors/numerics/random';
import type { AdmissionPlan } from '../admit/retry-state';
import type { Backend } from '../backends/backend';
import type { Wanted } from '../backends/wanted';
import { misfitOf, nothingFits } from '../filter/fit';
import { allowsBeside, narrow, type Shortlist } from '../filter/narrow';
import { pacingMultiplier, TIGHT } from '../ledger/budget';
import type { PlannedRequest } from '../quality/host';
import { choiceAmong } from '../select/choice';
import { wantedAt } from '../select/paid-room';
import type { Ranking } from '../select/selector';
import type { Waits } from '../select/waits';
import type { Forecast } from '../values/decision';
import type { ReadPrompt } from '../values/forecasts';
import { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import { FIRST_TIER } from '../values/tier';
import type { Policy } from './policy';
import type { Reading } from './reading';
import type { Services } from './services';

/** What each step made of one request under one configuration. It never changes; an edit makes another. */
export interface Plan extends Readonly<AdmissionPlan>, PlannedRequest {
  readonly policy: Policy;
  /** Whether the prompt was read by this policy's model. */
  readonly prompt: ReadPrompt | undefined;
  readonly match: Reading['match'];
  /** Under self-teaching, 1 for the backends that have earned traffic. */
  readonly proven: Uint8Array | undefined;
  readonly shortlist: Shortlist;

  readonly waits: Waits;
  /** Undefined when the caller chose the backend, or nothing fits. */
  readonly ranking: Ranking | undefined;
  /** The backends, among those that are paid for by the hour, that it counts as demand for. */
  readonly wanted: Wanted[];
  /** In shadow mode, what routing would have chosen. */
  readonly shadowChoice: Backend | undefined;
}

/** Predicts, filters and selects. Without `random` it changes nothing. The order is empty when nothing fits. */
export function makePlan(
  { request, match, binding, prompt: read }: Reading,
  policy: Policy,
  { clock, ledger }: Pick<Services, 'clock' | 'ledger'>,
  random?: Random,
): Plan {
  const { quality, traffic, targets, model } = policy;
  const now = clock.now();
  const routed = request.pinned === undefined;
  const prompt = read?.model === model ? read : undefined;
  const refresh = (): void => quality.refresh(clock.now(), traffic.meanInputTokens(request.inputTokens));

  const budget = ledger.budget?.progress;
  const pace = { budget, multiplier: budget ? pacingMultiplier(budget) : 0 };

  refresh();
  const outlook = quality.forecast(request, prompt);
  const forecasts = outlook.expected;
  policy.conversationPrices.discount({ request, binding }, forecasts);
  const candidates = routed ? policy.selected : namedTargets(request, policy);
  // A budget outranks caution.
  const proven = routed && pace.multiplier < TIGHT ? outlook.proven : undefined;
  const shortlist = narrow(candidates, forecasts.outputTokens, request, match, now, proven);
  const waits = policy.waits.estimate(routed ? targets : shortlist.fitting, forecasts.outputTokens, request, now);
  const chooses = routed && shortlist.fitting.length > 0;
  if (chooses && pace.multiplier < TIGHT)
    policy.firstTokens.penalize(request, shortlist, outlook.cautious.quality, waits.penalty, now);
  const weighed = chooses && policy.conversationPrices.toChooseBy({ request, binding }, outlook.cautious);
  const ranking = weighed ? policy.selector.rank(shortlist, weighed, waits, pace, random) : undefined;
  const order = ranking?.order ?? shortlist.fitting.sort(cheapestThenSoonest(waits));
  const choice = routed ? ranking?.choice : choiceAmong(order, forecasts.costUsd);
  const bound = binding && policy.target(binding.backend);

  return {
    policy,
    request,
    isRouted: routed,
    priority: priorityOf(request, policy),
    fitting: shortlist.fitting,
    routes: policy.routes,
    prompt,
    match,
    binding,
    proven,
    shortlist,
    forecasts,
    waits,
    ranking,
    shadowChoice: undefined,
    order,
    wanted: choice && !request.preemptible ? wantedAt(choice, order, bound, now) : [],
    tiers: shortlist.tiers,
    costUsd: forecasts.costUsd,
    maxAttempts: policy.spec.retry.maxAttempts,
    expectedAnswer({ index }) {
      refresh();
      return quality.lengths.expectedAnswer(index, forecasts);
    },
    allowsBeside: (backend, asked) => allowsBeside(shortlist, match, backend, asked),
  };
}

/** In shadow mode one backend serves, whatever was chosen. */
export function shadowed(plan: Plan): Plan {
  const { policy, request } = plan;
  const shadow = request.pinned === undefined ? policy.target(policy.spec.shadow?.backend) : undefined;
  if (!shadow) return plan;
  const misfit = misfitOf(shadow.config, request);
  if (misfit) throw nothingFits([[shadow.config, misfit]], request);
  const wanted = shadow.config.capacity ? [{ backend: shadow, worth: 0 }] : [];
  return { ...plan, shadowChoice: plan.order[0], order: [shadow], wanted, tiers: policy.targets.map(() => FIRST_TIER) };
}

export function forecastOf({ forecasts, waits }: Plan, { index }: Backend): Forecast {
  return {
    quality: forecasts.quality[index],
    outputTokens: forecasts.outputTokens[index],
    costUsd: forecasts.costUsd[index],
    waitSeconds: waits.seconds[index],
  };
}

function priorityOf({ workload, preemptible }: RouteRequest, { spec }: Policy): number | undefined {
  if (!spec.workloads?.length) return undefined;
  return preemptible ? -MAX_PRIORITY - 1 : (workload?.priority ?? 0);
}

/** The order among backends that serve one model, and so answer equally well. */
function cheapestThenSoonest({ seconds }: Waits): (a: Backend, b: Backend) => number {
  const price = ({ config }: Backend): number => costUsd(config.price, 1, 1);
  return (a, b) => price(a) - price(b) || seconds[a.index] - seconds[b.index];
}

/** A backend outside the selector, such as a judge, is there for the router's own calls. */
function namedTargets({ pinned, among, internal }: RouteRequest, policy: Policy): Backend[] {
  const targets = (among ?? [pinned])
    .flatMap((name) => policy.target(name) ?? [])
    .filter(({ config }) => config.selected || internal || config.name === policy.spec.shadow?.backend);
  if (targets.length > 0) return targets;
  const message = `the policy has no backend named ${JSON.stringify(pinned?.slice(0, 256))}`;
  throw new Refusal('model_not_found', message, { param: 'model' });
}
