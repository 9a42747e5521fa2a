import { concurrencyLimit } from '../../crds/capacity';
import { periodMs } from '../ledger/calendar';
import type { BackendStatus, Trouble } from '../values/status';
import type { DefineGauge, Sample, Snapshot } from './gauges';
import { tokenSpendUsd } from './replica-metrics';

const CONDITIONS: Trouble['type'][] = [
  'BackendsAnswering',
  'RequestsAccepted',
  'FloorReachable',
  'BudgetAvailable',
  'MetricsFresh',
  'StateShared',
  'StateValid',
  'StateDurable',
  'ModelLoaded',
  'OperatorReachable',
  'Learning',
];

const QUALITY_HELD = { Held: 1, Missed: 0, Unproven: undefined };

export function defineStatusGauges(gauge: DefineGauge): void {
  const ofRouter = (name: string, help: string, value: (from: Snapshot) => number | undefined): void =>
    gauge(name, help, [], (from) => [[{}, value(from)]]);
  const ofBackend = (name: string, help: string, field: Exclude<keyof BackendStatus, 'name' | 'problem'>): void =>
    gauge(`backend_${name}`, help, ['backend'], ({ status }) =>
      status.backends.map((backend) => [{ backend: backend.name }, backend[field]]),
    );

  ofBackend('healthy_endpoints', 'Pods that are not ejected.', 'healthyEndpoints');
  ofBackend('in_flight', "This router's open requests.", 'inFlight');
  ofBackend('fleet_in_flight', "The fleet's open requests, as last heard.", 'fleetInFlight');
  ofBackend('queue_depth', 'Requests queued in the model servers.', 'queueDepth');
  ofBackend('wait_seconds', 'The waiting time now expected.', 'waitSeconds');
  ofBackend('capacity_multiplier', 'The price put on a slot.', 'capacityMultiplier');
  ofBackend('quality', 'The average quality now expected.', 'quality');
  ofBackend('evidence', 'The weight of the feedback behind that expectation.', 'evidence');
  gauge(
    'backend_problem',
    '1 for a backend that does not serve, with the cause.',
    ['backend', 'reason'],
    ({ status }) =>
      status.backends.flatMap(({ name, problem }): Sample[] =>
        problem ? [[{ backend: name, reason: problem.reason }, 1]] : [],
      ),
  );
  gauge('backend_max_concurrency', 'The limit on open requests.', ['backend'], ({ config }) =>
    config.backends.map((backend) => [{ backend: backend.name }, concurrencyLimit(backend)]),
  );

  gauge('config_info', 'Always 1; names the configuration being served.', ['version'], ({ config }) => [
    [{ version: config.version }, 1],
  ]);
  gauge('condition', '1 while the condition holds, and 0 while it is in trouble.', ['type'], ({ status }) => [
    ...CONDITIONS.map((type): Sample => [{ type }, status.troubles.some((trouble) => trouble.type === type) ? 0 : 1]),
    [{ type: 'QualityHeld' }, status.servedQuality && QUALITY_HELD[status.servedQuality.verdict]],
  ]);
  ofRouter('budget_usd', 'The budget for one period.', ({ config }) => config.policy.budget?.usd);
  ofRouter('budget_period_seconds', 'The length of a budget period.', ({ config: { policy } }) =>
    policy.budget ? periodMs(policy.budget, Date.now()) / 1000 : undefined,
  );
  ofRouter('period_spend_usd', "The fleet's spend on tokens in this period or UTC day.", ({ status }) =>
    tokenSpendUsd(status),
  );
  ofRouter('period_baseline_usd', 'What the best backend would have cost in it.', ({ status }) => status.baselineUsd);
  gauge('key_budget_usd', "A client key's budget for one period.", ['key'], ({ status: { keys = [] } }) =>
    keys.map(({ name, budgetUsd }) => [{ key: name }, budgetUsd]),
  );
  gauge(
    'key_period_spend_usd',
    "The fleet's spend for that key in this period.",
    ['key'],
    ({ status: { keys = [] } }) => keys.map(({ name, spentUsd }) => [{ key: name }, spentUsd]),
  );
  ofRouter('queued_requests', 'Requests waiting in this router for a slot.', ({ status }) => status.queued);
  ofRouter('open_requests', 'Requests that this router is serving.', ({ openRequests }) => openRequests);
  ofRouter('state_last_sync_timestamp_seconds', 'When the store last answered.', ({ status: { sync } }) =>
    sync.lastAt === undefined ? undefined : sync.lastAt / 1000,
  );
  ofRouter('resident_memory_bytes', 'Resident memory of the router process.', () => process.memoryUsage.rss());
}
