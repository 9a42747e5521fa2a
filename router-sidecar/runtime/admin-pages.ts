import type * as Assets from '../telemetry/status-page/assets';
import { objectiveOf } from '../../crds/presets';
import type { Selection } from '../telemetry/status-page/activity';
import { History } from '../telemetry/status-page/history';
import { OVERVIEW_FORMAT, type Overview } from '../telemetry/status-page/overview';
import type { Snapshot } from '../telemetry/gauges';
import { scaledToZero } from '../telemetry/replica-metrics';
import type { Telemetry } from '../telemetry/telemetry';
import type { AdminPage } from '../transports/http/admin-server';

export function adminPages(
  { registry, activity }: Telemetry,
  snapshot: () => Snapshot | undefined,
  notReady: () => string | undefined,
  isShared: boolean,
): { pages: Map<string, AdminPage>; close(): void } {
  const overview = (): Overview => {
    const { since, traffic, workloads } = activity;
    const current = snapshot();
    return {
      format: OVERVIEW_FORMAT,
      notReady: notReady(),
      policy: current && policyOf(current),
      isShared,
      since,
      traffic,
      workloads,
      recent: activity.recent(),
    };
  };
  const history = new History(overview);
  const selectionOf = (query: URLSearchParams): Selection => ({
    id: query.get('id')?.trim() || undefined,
    workload: activity.workloads.find(({ workload }) => workload === query.get('workload'))?.workload,
  });
  const page = async (selection: Selection): Promise<string> => {
    const { statusPage } = await import('../telemetry/status-page/status-page.js');
    return statusPage(overview(), selection, activity.recent(selection));
  };
  const assets = (): Promise<typeof Assets> => import('../telemetry/status-page/assets.js');
  const json = (value: unknown): Awaited<ReturnType<AdminPage>> => ({
    type: 'application/json',
    body: JSON.stringify(value),
  });
  const pages = new Map<string, AdminPage>([
    ['/', async (query) => ({ type: 'text/html; charset=utf-8', body: await page(selectionOf(query)) })],
    ['/status', async () => json(overview())],
    ['/metrics', async () => ({ type: registry.contentType, body: await registry.metrics() })],
    ['/history', async (query) => json(history.of(selectionOf(query).workload))],
    ['/page.js', async () => ({ type: 'text/javascript; charset=utf-8', body: await (await assets()).pageScript() })],
    ['/page.css', async () => ({ type: 'text/css; charset=utf-8', body: await (await assets()).pageStyle() })],
  ]);
  return { pages, close: () => history.close() };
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
    hasReviewPage: policy.learning.review?.keySecretRef !== undefined,
    status,
  };
}
