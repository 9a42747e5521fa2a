import { backendManifest, eventually, freePort, policyManifest, sleep, startModel, startRedis } from '../harness';
import { startSentinel, stopAll, type TestRouter } from '../harness';
import { metricOf, startFleet } from './fleet.fixture';

afterAll(stopAll);

const LIMIT = 6;

/** Three routers under steady, graded traffic, with a limit and a budget so that every request needs Redis. */
async function startTraffic(redis: string) {
  const model = await startModel({ firstTokenMs: 60 });
  const manifests = [
    backendManifest('only', { url: model.url, price: 1000, maxConcurrency: LIMIT }),
    policyManifest({ budget: { usd: 1e6, per: '9999d' }, router: { replicas: 3 } }),
  ];
  const routers = await startFleet(3, { manifests, redis });
  const failures: string[] = [];
  let [grades, running] = [0, true];
  const client = async (router: TestRouter) => {
    // Bounded well below the number of grades at which old ones are forgotten.
    for (let sent = 0; running && sent < 200; sent++) {
      const { status, decision, text } = await router.chat('Hello');
      if (status !== 200) failures.push(text);
      else if ((await router.feedback(decision, 1)) < 300) grades++;
      else failures.push('feedback was refused');
      await sleep(250);
    }
  };
  const clients = [...routers, ...routers, ...routers].map(client);

  const shared = (value: number) =>
    eventually(
      async () => expect(await metricOf(routers, 'condition', { type: 'StateShared' })).toEqual([value, value, value]),
      { timeoutMs: 60_000, intervalMs: 200 },
    );
  const goesOn = async () => {
    const target = grades + 18;
    await eventually(() => expect(grades).toBeGreaterThan(target));
  };
  /** Ends the traffic. Gives what the routers agree that they learned and spent, beside what really happened. */
  const finish = async () => {
    running = false;
    await Promise.all(clients);
    expect(failures).toEqual([]);
    expect(model.counters.peakConcurrency).toBeLessThanOrEqual(LIMIT);
    const usd = (model.counters.inputTokens + model.counters.outputTokens) / 1000;
    return { grades, usd, usdPerRequest: usd / grades };
  };
  const expectCounted = async (lostAtMost = 0) => {
    const { grades, usd, usdPerRequest } = await finish();
    const counted = async () => {
      const [evidence, spend] = [
        await metricOf(routers, 'backend_evidence'),
        await metricOf(routers, 'period_spend_usd'),
      ];
      const lost = [...evidence.map((count) => grades - count!), ...spend.map((sum) => (usd - sum!) / usdPerRequest)];
      for (const count of lost.map((value) => Math.round(value) || 0)) {
        expect(count).toBeGreaterThanOrEqual(0);
        expect(count).toBeLessThanOrEqual(lostAtMost);
      }
    };
    await eventually(counted);
    // A delta that is counted twice would arrive after the totals first looked right.
    await sleep(1000);
    await counted();
    await Promise.all(routers.map((router) => router.stop()));
  };
  return { shared, goesOn, expectCounted };
}

it.concurrent(
  'serves while Redis is absent at the start and while it is frozen, then merges each delta once',
  async () => {
    const port = await freePort();
    const { shared, goesOn, expectCounted } = await startTraffic(`redis://127.0.0.1:${port}`);
    await Promise.all([shared(0), goesOn()]);
    const redis = await startRedis({ port });
    await shared(1);
    await goesOn();
    redis.process.freeze();
    await shared(0);
    await goesOn();
    redis.process.thaw();
    await shared(1);
    await expectCounted();
  },
);

it.concurrent('starts against a Redis that accepts and never answers, and outlives its restart', async () => {
  const redis = await startRedis({ persistent: true, config: ['appendfsync always'] });
  redis.process.freeze();
  const { shared, goesOn, expectCounted } = await startTraffic(redis.url);
  await Promise.all([shared(0), goesOn()]);
  redis.process.thaw();
  await shared(1);
  await goesOn();
  await redis.stop();
  await goesOn();
  await redis.start();
  await shared(1);
  await expectCounted();
});

it.concurrent('puts the state back, once, into a Redis that restarts empty', async () => {
  const redis = await startRedis();
  const { shared, goesOn, expectCounted } = await startTraffic(redis.url);
  for (let round = 0; round < 3; round++) await goesOn();
  await redis.stop();
  await Promise.all([shared(0), goesOn()]);
  await redis.start();
  await shared(1);
  await goesOn();
  // The router that restores its copy may not have heard the others' last moment.
  await expectCounted(30);
});

it.concurrent('follows a Sentinel failover', async () => {
  const { master, url } = await startSentinel();
  const { shared, goesOn, expectCounted } = await startTraffic(url);
  await shared(1);
  await goesOn();
  await master.stop();
  await Promise.all([shared(0), goesOn()]);
  await shared(1);
  await goesOn();
  // Replication is asynchronous, so the master's last writes may die with it.
  await expectCounted(9);
});
