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

  ofBackend('healthy_endpoints', 'Pods that this router considers healthy.', 'healthyEndpoints');
  ofBackend('in_flight', "This router's open requests.", 'inFlight');
  ofBackend('fleet_in_flight', 'Open requests of all routers.', 'fleetInFlight');
  ofBackend('queue_depth', 'Requests queued in the model servers.', 'queueDepth');
  ofBackend('wait_seconds', 'The time to a whole answer that is now expected.', 'waitSeconds');
  ofBackend(
    'capacity_multiplier',
    "How strongly routing saves this backend's remaining slots for the prompts that gain most. 0 while it has room.",
    'capacityMultiplier',
  );
  ofBackend('quality', 'The average quality now expected.', 'quality');
  ofBackend('evidence', 'About how many grades its expected quality rests on.', 'evidence');
  gauge(
    'backend_problem',
    '1 for a backend that this router cannot use. The reason is KeyRefused, NoCredit, ModelMissing, Failing or Busy.',
    ['backend', 'reason'],
    ({ status }) =>
      status.backends.flatMap(({ name, problem }): Sample[] =>
        problem ? [[{ backend: name, reason: problem.reason }, 1]] : [],
      ),
  );
  gauge('backend_max_concurrency', 'The limit on open requests.', ['backend'], ({ config }) =>
    config.backends.map((backend) => [{ backend: backend.name }, concurrencyLimit(backend)]),
  );

  gauge(
    'config_info',
    'Always 1. The label names the configuration that this router serves.',
    ['version'],
    ({ config }) => [[{ version: config.version }, 1]],
  );
  gauge(
    'condition',
    '1 while a condition is true on this router, and 0 while it is false. QualityHeld has no series while it is unknown.',
    ['type'],
    ({ status }) => [
      ...CONDITIONS.map((type): Sample => [{ type }, status.troubles.some((trouble) => trouble.type === type) ? 0 : 1]),
      [{ type: 'QualityHeld' }, status.servedQuality && QUALITY_HELD[status.servedQuality.verdict]],
    ],
  );
  ofRouter('budget_usd', 'The budget for one period.', ({ config }) => config.policy.budget?.usd);
  ofRouter('budget_period_seconds', 'The length of a budget period.', ({ config: { policy } }) =>
    policy.budget ? periodMs(policy.budget, Date.now()) / 1000 : undefined,
  );
  ofRouter(
    'period_spend_usd',
    'Spend on tokens in this budget period or UTC day. This is what a budget counts.',
    ({ status }) => tokenSpendUsd(status),
  );
  ofRouter(
    'period_baseline_usd',
    'What the reference, or else the best backend, would have cost in this budget period or UTC day.',
    ({ status }) => status.baselineUsd,
  );
  gauge('key_budget_usd', "A client key's budget for one period.", ['key'], ({ status: { keys = [] } }) =>
    keys.map(({ name, budgetUsd }) => [{ key: name }, budgetUsd]),
  );
  gauge('key_period_spend_usd', "A client key's spend in this budget period.", ['key'], ({ status: { keys = [] } }) =>
    keys.map(({ name, spentUsd }) => [{ key: name }, spentUsd]),
  );
  ofRouter('queued_requests', 'Requests waiting in this router for a slot.', ({ status }) => status.queued);
  ofRouter('open_requests', 'Requests that this router is serving.', ({ openRequests }) => openRequests);
  ofRouter('state_last_sync_timestamp_seconds', 'When Redis last answered this router.', ({ status: { sync } }) =>
    sync.lastAt === undefined ? undefined : sync.lastAt / 1000,
  );
  ofRouter('resident_memory_bytes', 'Resident memory of this router.', () => process.memoryUsage.rss());
}
