import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'js-yaml';
import { packagePath } from '../../proto/package-path';
import {
  backendManifest,
  eventually,
  freePort,
  policyManifest,
  scratchDir,
  startModel,
  startServe,
  stopAll,
  toolPath,
} from '../harness';
import { watchAlerts } from '../harness/alerts';

const RULES = packagePath('charts/signalbox/files/alerts.yaml');
const POLICY = 'policy_namespace="shop",policy="chat"';
const steady = (value: number) => `${value}+0x90`;
const perMinute = (step: number) => `0+${step}x90`;

/** Each series is reported by two routers. */
type Series = Record<string, string>;
const budget = { budget_usd: steady(100), budget_period_seconds: steady(86400), period_spend_usd: steady(50) };

function served(value: number, high: number, { name = 'served_quality', labels = '', requests = 500 } = {}): Series {
  const parts = Object.entries({ '': value, _high: high, _floor: 0.97, _requests: requests });
  return Object.fromEntries(parts.map(([part, figure]) => [`${name}${part}{${labels}}`, steady(figure)]));
}
const ofWorkload = (workload: string) => ({ name: 'workload_served_quality', labels: `workload="${workload}"` });

const CASES: Record<string, { fires: Series; quiet: Series }> = {
  SignalboxQualityBelowFloor: {
    fires: { 'quality{basis="measured"}': steady(0.7), quality_floor: steady(0.8) },
    quiet: { 'quality{basis="measured"}': steady(0.79), quality_floor: steady(0.8) },
  },
  SignalboxWorkloadQualityBelowFloor: {
    fires: { ...served(0.99, 1, ofWorkload('chat')), ...served(0.8, 0.9, { ...ofWorkload('legal'), requests: 5 }) },
    quiet: served(0.96, 0.99, ofWorkload('chat')),
  },
  // 1,360 minutes of the day remain. Summing the fleet's spend over both routers would make the quiet case fire.
  SignalboxBudgetRunningOut: {
    fires: { ...budget, spend_usd_total: perMinute(0.03) },
    quiet: { ...budget, spend_usd_total: perMinute(0.015) },
  },
  SignalboxBudgetSpent: {
    fires: { 'condition{type="BudgetAvailable"}': steady(0) },
    quiet: { 'condition{type="BudgetAvailable"}': steady(1) },
  },
  SignalboxLearningStalled: {
    fires: { learning_audition_share: steady(0.1), 'requests_total{result="completed"}': perMinute(100) },
    quiet: {
      learning_audition_share: steady(0.1),
      'requests_total{result="completed"}': perMinute(100),
      'auditions_total{result="graded"}': perMinute(1),
    },
  },
  SignalboxLosingMoney: {
    fires: { spend_usd_total: perMinute(1.1), baseline_spend_usd_total: perMinute(1) },
    quiet: { spend_usd_total: perMinute(1), baseline_spend_usd_total: perMinute(1) },
  },
  SignalboxRoutersDown: {
    fires: {
      'operator_policy_routers{state="expected"}': steady(2),
      'operator_policy_routers{state="connected"}': steady(0),
    },
    // A policy that was deleted.
    quiet: { config_info: '1+0x40 stale', operator_leader: steady(1) },
  },
  SignalboxRouterCutOff: {
    fires: { 'condition{type="OperatorReachable"}': steady(0) },
    quiet: { 'condition{type="OperatorReachable"}': '1+0x75 0+0x14' },
  },
  SignalboxRequestsFailing: {
    fires: { 'requests_total{result="failed"}': perMinute(10), 'requests_total{result="completed"}': perMinute(90) },
    quiet: { 'requests_total{result="failed"}': perMinute(1), 'requests_total{result="completed"}': perMinute(99) },
  },
  SignalboxRequestsRefused: {
    fires: { 'refusals_total{code="capacity_exhausted"}': perMinute(1) },
    quiet: { 'refusals_total{code="invalid_request"}': perMinute(1) },
  },
  SignalboxBackendDown: {
    fires: { 'backend_healthy_endpoints{backend="small"}': steady(0) },
    quiet: { 'backend_healthy_endpoints{backend="small"}': '1+0x77 0+0x12' },
  },
  SignalboxBackendUnusable: {
    fires: { 'backend_problem{backend="large",reason="KeyRefused"}': steady(1) },
    quiet: { 'backend_problem{backend="large",reason="KeyRefused"}': '1+0x70 stale' },
  },
  SignalboxRouterDegraded: {
    fires: { 'condition{type="StateShared"}': steady(0) },
    quiet: { 'condition{type="StateShared"}': '0+0x60 1+0x29' },
  },
  SignalboxRoutersOutOfSync: {
    fires: { 'config_info{version="a"}': steady(1), 'config_info{version="b"}': steady(1) },
    quiet: { 'config_info{version="a"}': steady(1) },
  },
  SignalboxOperatorDown: { fires: { operator_leader: '1+0x40 stale' }, quiet: { operator_leader: '1+0x77 stale' } },
  SignalboxOperatorHasNoLeader: { fires: { operator_leader: steady(0) }, quiet: { operator_leader: steady(1) } },
  SignalboxOperatorFailing: {
    fires: { operator_reconcile_errors_total: perMinute(1) },
    quiet: { operator_reconcile_errors_total: steady(3) },
  },
};

function scenario(name: string, series: Series, firing: string[]) {
  const input = Object.entries(series).flatMap(([selector, values]) => {
    const [metric, labels = ''] = selector.split(/[{}]/);
    return ['a', 'b'].map((pod) => ({ series: `signalbox_${metric}{${POLICY},pod="${pod}",${labels}}`, values }));
  });
  const check = {
    expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
    eval_time: '80m',
    exp_samples: firing.map((alert) => ({ labels: `{alertname="${alert}"}`, value: 1 })),
  };
  return { name, interval: '1m', input_series: input, promql_expr_test: [check] };
}

afterAll(stopAll);

test('every alert has a case', () => {
  const { groups } = load(readFileSync(RULES, 'utf8')) as any;
  expect(groups.flatMap(({ rules }) => rules.map(({ alert }) => alert))).toEqual(Object.keys(CASES));
});

test('under promtool, each alert fires once for its trouble and stays quiet just short of it', () => {
  const tests = Object.entries(CASES).flatMap(([alert, { fires, quiet }]) => [
    scenario(`${alert} fires`, fires, [alert]),
    scenario(`${alert} is quiet`, quiet, []),
  ]);
  const fired = ['SignalboxQualityBelowFloor'];
  const twoRouters = (goodRequests: number, badRequests: number) => ({
    ...served(1, 1, { labels: 'instance="good"', requests: goodRequests }),
    ...served(0.8, 0.9, { labels: 'instance="bad"', requests: badRequests }),
  });
  tests.push(
    scenario('a relative floor, far missed with a wide interval', served(0.82, 0.99), fired),
    scenario('a relative floor, just missed with a narrow interval', served(0.96, 0.965), fired),
    scenario('a relative floor inside the interval', served(0.96, 0.99), []),
    scenario(
      'a pool that is scaled to zero',
      { 'backend_healthy_endpoints{backend="own"}': steady(0), 'backend_scaled_to_zero{backend="own"}': steady(1) },
      [],
    ),
    scenario(
      'a bill for replicas above the baseline',
      { period_bill_usd: perMinute(2), period_baseline_usd: perMinute(1) },
      ['SignalboxLosingMoney'],
    ),
    scenario('a busy router that misses it', twoRouters(10, 1000), fired),
    scenario('a router that misses it on a few requests', twoRouters(1000, 10), []),
  );
  const file = join(scratchDir(), 'alerts.test.json');
  // Two days of evaluations would take minutes.
  const rules = join(scratchDir(), 'alerts.yaml');
  writeFileSync(rules, readFileSync(RULES, 'utf8').replace('for: 2d', 'for: 1h'));
  writeFileSync(file, JSON.stringify({ rule_files: [rules], evaluation_interval: '1m', tests }));
  expect(execFileSync(toolPath('promtool'), ['test', 'rules', file], { encoding: 'utf8' })).toContain('SUCCESS');
});

test('on a real Prometheus, a refused key, a failing judge, the money lost on its auditions and a dead router each fire', async () => {
  const [model, judge, keyed, port] = await Promise.all([
    startModel(),
    startModel(),
    startModel({ apiKey: 'secret' }),
    freePort(),
  ]);
  judge.update({ behave: () => ({ text: 'I would rather not say.' }) });
  const [alerts, router] = await Promise.all([
    watchAlerts([`127.0.0.1:${port}`]),
    startServe({
      manifests: [
        backendManifest('large', { url: model.url, price: 10 }),
        backendManifest('small', { url: model.url, price: 1 }),
        backendManifest('keyed', { url: keyed.url, price: 2 }),
        backendManifest('judge', { url: judge.url, price: 20 }),
        policyManifest({
          objective: { qualityFloor: { relative: 0.97, reference: 'large' } },
          learning: { judge: { backend: 'judge' }, audition: {} },
        }),
      ],
      args: ['--admin-port', String(port)],
    }),
  ]);
  await alerts.scraped();
  expect(await alerts.firing()).toEqual([]);
  let sent = 0;
  await eventually(
    async () => {
      await router.chat(`Question ${sent++}`);
      expect(await alerts.firing()).toEqual(
        expect.arrayContaining(
          ['BackendUnusable', 'LearningStalled', 'LosingMoney'].map((name) => `Signalbox${name} chat`),
        ),
      );
    },
    { timeoutMs: 60_000, intervalMs: 100 },
  );
  await router.process.kill();
  await eventually(async () => expect(await alerts.firing()).toContain('SignalboxRoutersDown chat'), {
    intervalMs: 200,
  });
});
