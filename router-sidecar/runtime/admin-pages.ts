import { objectiveOf } from '../../crds/presets';
import { OVERVIEW_FORMAT, type Overview } from '../telemetry/status-page/overview';
import type { Snapshot } from '../telemetry/gauges';
import { scaledToZero } from '../telemetry/replica-metrics';
import type { Telemetry } from '../telemetry/telemetry';
import type { AdminPage } from '../transports/http/admin-server';

export function adminPages(
  { registry, activity }: Telemetry,
  snapshot: () => Snapshot | undefined,
  notReady: () => string | undefined,
): Map<string, AdminPage> {
  const overview = (): Overview => {
    const { since, traffic, workloads, recent } = activity;
    const current = snapshot();
    return {
      format: OVERVIEW_FORMAT,
      notReady: notReady(),
      policy: current && policyOf(current),
      since,
      traffic,
      workloads,
      recent,
    };
  };
  const page = async (): Promise<string> =>
    (await import('../telemetry/status-page/status-page.js')).statusPage(overview());
  return new Map<string, AdminPage>([
    ['/', async () => ({ type: 'text/html; charset=utf-8', body: await page() })],
    ['/status', async () => ({ type: 'application/json', body: JSON.stringify(overview()) })],
    ['/metrics', async () => ({ type: registry.contentType, body: await registry.metrics() })],
  ]);
}

function policyOf(snapshot: Snapshot): Overview['policy'] {
  const {
    config: { name, namespace, policy, backends },
    status,
  } = snapshot;
  const budget = policy.budget && { usd: policy.budget.usd, whenSpent: policy.budget.whenSpent };
  const selected = backends.filter((backend) => backend.selected).map((backend) => backend.name);
  return {
    name,
    namespace,
    floor: objectiveOf(policy).qualityFloor,
    budget,
    selected,
    scaledToZero: scaledToZero(snapshot),
    status,
  };
}
