import { costUsd } from '../../crds/price';
import type { Backend } from '../backends/backend';
import { serversOf } from '../backends/backends';
import { secondsFor } from '../backends/speed';
import { keyStatuses } from '../ledger/key-budgets';
import type { Ledger } from '../ledger/ledger';
import { MAX_QUALITY_MULTIPLIER } from '../select/objective';
import { quickestPace } from '../select/waits';
import { DEFAULT_INPUT_TOKENS } from '../values/forecasts';
import type { BackendStatus, CoreStatus, Trouble } from '../values/status';
import { backendTroubles, problemOf } from './backend-problems';
import type { Policy } from './policy';
import type { Services } from './services';
import { workloadStatuses } from './workloads/workload-status';

/** Long enough for an alert to fire and be seen. */
const SET_ASIDE_SHOWN_MS = 3_600_000;

export function reportStatus(policy: Policy | undefined, services: Services): CoreStatus {
  const { state, clock, admission, ledger } = services;
  const now = clock.now();
  const sync = { healthy: state.link.healthy, lastAt: state.lastSyncAt };
  if (!policy)
    return { backends: [], queued: 0, qualityMultiplier: 0, spentUsd: 0, baselineUsd: 0, sync, troubles: [] };
  const { quality, objective, traffic } = policy;
  const inputTokens = traffic.meanInputTokens(DEFAULT_INPUT_TOKENS);
  quality.refresh(now, inputTokens);
  const [bill, teaching] = [services.replicas.bill(quality.baseline), quality.status];
  const troubles = [
    ...backendTroubles(policy.targets, clock),
    objectiveTrouble(policy),
    budgetTrouble(policy, ledger, inputTokens),
    overrideTrouble(ledger),
    metricsTrouble(policy),
    quality.trouble,
    ...stateTroubles(services),
  ];
  return {
    backends: policy.targets.map((target) => ({
      ...backendStatus(policy, target, now),
      problem: problemOf(target, clock),
    })),
    queued: admission.queued,
    quality: traffic.quality,
    qualityMultiplier: Math.min(MAX_QUALITY_MULTIPLIER, (objective.currentPrice ?? 0) / quality.referenceCostUsd || 0),
    ...bill,
    unshared: ledger.spend.unshared,
    keys: keyStatuses(ledger.keys),
    workloads: workloadStatuses(policy.spec, policy.firstTokens, admission),
    rollout: policy.rollout?.status,
    sync,
    // Its own sums know only tokens, and would show a saving that idle replicas do not give.
    teaching: teaching && bill.servers ? { ...teaching, savedUsd: bill.baselineUsd - bill.spentUsd } : teaching,
    ...quality.served,
    troubles: troubles.filter((trouble) => trouble !== undefined),
  };
}

function backendStatus({ quality, selected }: Policy, target: Backend, now: number): BackendStatus {
  const { config, index, speed, server } = target;
  const { queue } = server;
  const seconds = secondsFor(speed.pace(now, quickestPace(selected, now)), quality.lengths.averageTokens(index));
  return {
    name: config.name,
    healthyEndpoints: target.support.lastFailure.isUnusable
      ? 0
      : queue.pods.filter(({ breaker }) => !breaker.ejected).length,
    inFlight: queue.inFlight,
    fleetInFlight: queue.fleetInFlight,
    queueDepth: queue.waiting(now),
    waitSeconds: seconds + target.queueDelay(seconds, {}, now),
    capacityMultiplier: server.slotPrice(now),
    ...quality.summaryOf(target),
  };
}

function objectiveTrouble({ objective, quality, traffic, selected, model }: Policy): Trouble | undefined {
  if (selected.length === 0) return undefined;
  const bestQuality = quality.summaryOf(quality.baseline!).quality;
  return objective.trouble?.({ bestQuality, trained: model.averages.length > 0, recent: traffic.quality });
}

function budgetTrouble({ selected, quality }: Policy, { budget }: Ledger, inputTokens: number): Trouble | undefined {
  if (!budget) return undefined;
  const costs = selected
    .map(({ config, index }) => costUsd(config.price, inputTokens, quality.lengths.averageTokens(index)))
    .filter(Boolean);
  const { limitUsd, spentUsd } = budget.progress;
  if (costs.length === 0 || limitUsd - spentUsd > Math.min(...costs) || (spentUsd === 0 && limitUsd > 0))
    return undefined;
  const effect = budget.spec.whenSpent === 'Reject' ? 'requests are refused' : 'the cheapest backend serves';
  const message = `${budget.name} is spent, so ${effect} until ${budget.renewal}: raise budget.usd, or wait`;
  return { type: 'BudgetAvailable', reason: 'BudgetSpent', message };
}

/** It is no fault of the configuration, or taking a key out of the Secret could not revoke it. */
function overrideTrouble({ budget, keys }: Ledger): Trouble | undefined {
  const unknown = Object.keys(budget?.spec.perKey?.overrides ?? {}).filter((name) => !keys.has(name));
  const message = `budget.perKey.overrides names ${unknown.slice(0, 5).join(', ')}, which the Secret of client keys lacks: correct or remove it`;
  return unknown.length > 0 ? { type: 'BudgetAvailable', reason: 'UnknownKey', message } : undefined;
}

function metricsTrouble({ selected }: Policy): Trouble | undefined {
  const problems = serversOf(selected).flatMap(({ config, queue }) => {
    const frozen =
      queue.pods.some((pod) => pod.frozen) &&
      'its queue gauges stay the same while requests come and go: check its metrics endpoint';
    const problem = queue.problem ?? frozen;
    return problem ? [`${config.name}: ${problem}`] : [];
  });
  return problems.length > 0
    ? { type: 'MetricsFresh', reason: 'QueueUnknown', message: problems.slice(0, 5).join('; ') }
    : undefined;
}

function stateTroubles({ state, clock }: Services): Trouble[] {
  const troubles: Trouble[] = [];
  if (!state.link.healthy) {
    const message = `the shared store is not in use (${state.link.problem}), so each router learns alone and keeps to its share of each limit: check Redis`;
    troubles.push({ type: 'StateShared', reason: 'StoreUnavailable', message });
  }
  const keys = [...state.setAside].filter(([, at]) => clock.now() - at < SET_ASIDE_SHOWN_MS).map(([key]) => key);
  if (keys.length > 0) {
    const message = `a record in Redis was corrupt, and was set aside (${keys.slice(0, 3).join(', ')}); the router learns that part again: see signalbox state show`;
    troubles.push({ type: 'StateValid', reason: 'StateSetAside', message });
  }
  return troubles;
}
