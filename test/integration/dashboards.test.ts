import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '../../proto/package-path';
import { backendManifest, eventually, freePort, policyManifest, qualityOf, sleep } from '../harness';
import { startModel, startPrometheus, startRedis, startServe, stopAll } from '../harness';
import type { TestPrometheus, TestRouter } from '../harness';

const FOLDER = packagePath('charts/signalbox/dashboards');
const VARIABLES = { $namespace: 'default', $policy: 'chat', $__rate_interval: '2m', $__range: '5m' };
const POLICIES = ['chat', 'hourly', 'taught'];
const WITH_KEY = { headers: { authorization: 'Bearer team-key' } };
const dashboards = readdirSync(FOLDER).map((name) => JSON.parse(readFileSync(`${FOLDER}/${name}`, 'utf8')));
const panels = dashboards.flatMap((dashboard) => dashboard.panels);

const fill = (expression: string, policy = 'chat') =>
  expression.replace(/\$\w+/g, (name) => ({ ...VARIABLES, $policy: policy })[name]);

let prometheus: TestPrometheus;
let routers: TestRouter[];
let taught: TestRouter;
let traffic: Promise<void>;
let running = true;

async function sendTraffic() {
  for (let sent = 0; running; sent++) {
    const router = routers[sent % 2];
    const model = ['auto', 'small', 'large'][sent % 3];
    const { status, decision, text } = await router.chat(`Question number ${sent}`, { model, stream: true }, WITH_KEY);
    if (status === 200) await (await router.post('/feedback', { decision, quality: qualityOf(text) }, WITH_KEY)).text();
    const answer = await taught.chat(`Question number ${sent}`, { stream: true });
    await taught.feedback(answer.decision, qualityOf(answer.text));
    await sleep(30);
  }
}

beforeAll(async () => {
  let calls = 0;
  const small = await startModel({
    model: 'small',
    quality: 0.6,
    intercept: ({ response }) => ++calls % 10 === 0 && Boolean(response.writeHead(500).end()),
  });
  const large = await startModel({ model: 'large', quality: 0.9 });
  const redis = await startRedis();
  const adminPorts = [await freePort(), await freePort(), await freePort(), await freePort()];
  prometheus = await startPrometheus({
    targets: [small.address, large.address, ...adminPorts.map((port) => `127.0.0.1:${port}`)],
  });
  const manifests = [
    backendManifest('small', { url: small.url, price: 1, maxConcurrency: 8 }),
    backendManifest('large', { url: large.url, price: 10, maxConcurrency: 4 }),
    { apiVersion: 'v1', kind: 'Secret', metadata: { name: 'callers' }, stringData: { team: 'team-key' } },
    policyManifest({
      objective: { qualityFloor: { target: 0.75 } },
      budget: { usd: 100, perKey: { usd: 50 } },
      router: { clientKeysSecretRef: { name: 'callers' } },
    }),
  ];
  routers = await Promise.all(
    adminPorts
      .slice(2)
      .map((port) =>
        startServe({ manifests, redis: redis.url, prometheus: prometheus.url, args: ['--admin-port', String(port)] }),
      ),
  );
  const judge = await startModel();
  const selfTeaching = {
    objective: { qualityFloor: { relative: 0.97, reference: 'judge' } },
    learning: { judge: { backend: 'judge' }, audition: {} },
    workloads: [{ name: 'web', models: ['auto'], firstToken: '5s' }],
    rollout: { share: 0.8 },
  };
  taught = await startServe({
    manifests: [
      backendManifest('judge', { url: judge.url, price: 10 }),
      backendManifest('cheap', { url: judge.url, price: 1 }),
      backendManifest('dearer', { url: judge.url, price: 20 }),
      backendManifest('locked', { url: (await startModel({ apiKey: 'secret' })).url, price: 2 }),
      policyManifest(selfTeaching, 'taught'),
    ],
    args: ['--admin-port', String(adminPorts[0])],
  });
  const capacity = { usdPerReplicaHour: 2, requestsPerReplica: 4, autoscaling: { min: 0, max: 4, startup: '10s' } };
  await startServe({
    manifests: [
      backendManifest('own', { url: judge.url, price: null, capacity: { ...capacity, replicas: 2 } }),
      backendManifest('asleep', { url: large.url, price: null, capacity: { ...capacity, replicas: 0 } }),
      policyManifest({}, 'hourly'),
    ],
    args: ['--admin-port', String(adminPorts[1])],
  });
  traffic = sendTraffic();
  await prometheus.scraped();
});

afterAll(async () => {
  running = false;
  await traffic;
  await stopAll();
});

const valuesOf = async (expression: string, policy?: string) =>
  (await prometheus.query(fill(expression, policy))).map(({ value }) => Number(value[1]));
const queryOf = (title: string) => panels.find((panel) => panel.title === title).targets[0].expr;

test('every panel query returns numbers from a Prometheus that scrapes routers under traffic', async () => {
  const queries = panels.flatMap((panel) => panel.targets.map(({ expr }) => [panel.title, expr]));
  expect(queries.length).toBeGreaterThan(40);
  await eventually(
    async () => {
      const empty: string[] = [];
      for (const [title, expression] of queries) {
        const values = await Promise.all(POLICIES.map((policy) => valuesOf(expression, policy)));
        if (!values.flat().some(Number.isFinite)) empty.push(`${title}: ${expression}`);
      }
      expect(empty).toEqual([]);
    },
    { timeoutMs: 60_000, intervalMs: 1000 },
  );
});

test("the Overview gives a self-teaching policy's served quality alone, and a bill that counts idle replicas", async () => {
  const quality = await prometheus.query(fill(queryOf('Quality'), 'taught'));
  expect(quality.map(({ metric }) => metric.basis)).toEqual(['served']);
  const [[spent], [saved]] = await Promise.all(['Spent', 'Saved'].map((title) => valuesOf(queryOf(title), 'hourly')));
  expect([spent > 0, saved > 0]).toEqual([true, false]);
});

test('the variables find the namespace and the policy', async () => {
  for (const { name, type, query } of dashboards.flatMap(({ templating }) => templating.list)) {
    if (type !== 'query') continue;
    const [, selector, label] = /^label_values\((.+), (\w+)\)$/.exec(query)!;
    const found = (await prometheus.query(fill(selector))).map(({ metric }) => metric[label]);
    expect(found.sort()).toEqual(name === 'policy' ? ['chat', ...POLICIES] : Array(4).fill('default'));
  }
});

test('every metric in the router alerts is one that routers report', async () => {
  const rules = readFileSync(packagePath('charts/signalbox/files/alerts.yaml'), 'utf8');
  for (const name of new Set(rules.match(/signalbox_(?!operator_)\w+/g))) {
    await eventually(async () => expect([name, (await prometheus.query(name)).length > 0]).toEqual([name, true]));
  }
});

test("the fleet's spend is counted once, not once for each router", async () => {
  running = false;
  await traffic;
  const [first, second] = await Promise.all(routers.map((router) => router.metric('signalbox_spend_usd_total')));
  await eventually(async () => {
    const [used] = await valuesOf(queryOf('Budget used'));
    expect((100 * used) / (first! + second!)).toBeCloseTo(1, 1);
    const [usedByKey] = await valuesOf(queryOf('Budget used by each key'));
    expect((50 * usedByKey) / (first! + second!)).toBeCloseTo(1, 1);
  });
  expect((await valuesOf(queryOf('Traffic share'))).reduce((sum, share) => sum + share)).toBeCloseTo(1);
});
