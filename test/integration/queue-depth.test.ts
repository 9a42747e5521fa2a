import { backendManifest, eventually, policyManifest, type SimulatedModel, startModel } from '../harness';
import { startPrometheus, startRedis, stopAll, type TestRouter } from '../harness';
import { burst, metricOf, startFleet } from './fleet.fixture';

afterAll(stopAll);

const args = ['--prometheus-interval', '250ms', '--prometheus-stale-after', '6s'];
const expected = { quality: 0.8, outputTokens: 16 };
const metricsFresh = (routers: TestRouter[]) => metricOf(routers, 'condition', { type: 'MetricsFresh' });

async function scrape(...models: SimulatedModel[]) {
  const prometheus = await startPrometheus({ targets: models.map(({ address }) => address) });
  await prometheus.scraped();
  return prometheus.url;
}

it.concurrent('turns away from a backend that outside traffic has queued up, and returns afterwards', async () => {
  const [cheap, dear, redis] = await Promise.all([startModel({ concurrency: 2 }), startModel(), startRedis()]);
  const manifests = [
    backendManifest('cheap', { url: cheap.url, engine: 'vllm', price: 1, expected }),
    backendManifest('dear', { url: dear.url, engine: 'vllm', price: 2, expected }),
    policyManifest({ learning: { explorationShare: 0 } }),
  ];
  const prometheus = await scrape(cheap, dear);
  const routers = await startFleet(2, { manifests, redis: redis.url, prometheus, args: args.slice(0, 2) });
  const queueIs = (depth: number) =>
    eventually(async () =>
      expect(await metricOf(routers, 'backend_queue_depth', { backend: 'cheap' })).toEqual([depth, depth]),
    );
  const chosen = async () => [...new Set((await burst(routers, 4)).map(({ backend }) => backend))];
  await queueIs(0);
  expect(await chosen()).toEqual(['cheap']);

  cheap.update({ tokensPerSecond: 0.001 });
  const leaving = new AbortController();
  for (let count = 0; count < 42; count++) {
    fetch(`${cheap.url}/completions`, { method: 'POST', body: '{}', signal: leaving.signal }).catch(() => undefined);
  }
  await queueIs(40);
  expect(await chosen()).toEqual(['dear']);

  cheap.update({ tokensPerSecond: undefined });
  leaving.abort();
  await queueIs(0);
  expect(await chosen()).toEqual(['cheap']);
  expect(await metricsFresh(routers)).toEqual([1, 1]);
});

it.concurrent(
  'still spreads the load when gauges are frozen, renamed or absent, and says what is missing',
  async () => {
    const faults = {
      frozen: () => 'vllm:num_requests_waiting 500\nvllm:num_requests_running 2\n',
      renamed: (text: string) => text.replaceAll('num_requests', 'requests'),
      absent: () => '',
    };
    const models = await Promise.all(
      Object.values(faults).map((rewriteMetrics) => startModel({ concurrency: 2, firstTokenMs: 200, rewriteMetrics })),
    );
    const backends = Object.keys(faults).map((name, at) =>
      backendManifest(name, { url: models[at].url, engine: 'vllm', expected }),
    );
    const [router] = await startFleet(1, {
      manifests: [...backends, policyManifest()],
      prometheus: await scrape(...models),
      args,
    });

    const problemOf = (name: string) => router.logs().findLast(({ backend }) => backend === `default/${name}`)?.problem;
    await eventually(() => expect(problemOf('frozen')).toContain('frozen at one value'));
    for (const name of ['renamed', 'absent']) expect(problemOf(name)).toContain('has no vllm:num_requests_waiting');
    expect(await metricsFresh([router])).toEqual([0]);
    expect(await metricOf([router], 'backend_queue_depth')).toEqual([undefined]);

    // Nothing is answered until all have arrived, so that the spread does not depend on this machine's speed.
    const allArrived = eventually(() =>
      expect(models.reduce((sum, { counters }) => sum + counters.requests, 0)).toBe(90),
    );
    for (const model of models) model.update({ intercept: () => allArrived.then(() => false) });
    const replies = await burst([router], 90);
    expect(replies.filter(({ status }) => status !== 200)).toEqual([]);
    for (const { counters } of models) expect(counters.completed).toBeGreaterThanOrEqual(10);
  },
);
