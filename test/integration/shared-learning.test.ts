import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRedisStore } from '../../router-sidecar/state/redis/redis-store';
import {
  backendManifest,
  eventually,
  onStopAll,
  policyManifest,
  qualityOf,
  runSignalbox,
  scratchDir,
} from '../harness';
import { startModel, startRedis, startServe, stopAll, type TestRedis, type TestRouter } from '../harness';
import { metricOf, startFleet } from './fleet.fixture';

const EASY = 'Say hello to my friend';
const HARD = 'Prove the integral 12 + 34 converges';
let redis: TestRedis;
let backends: object[];

const serving = (policy: string) => ({ manifests: [...backends, policyManifest({}, policy)], redis: redis.url });
const state = (...args: string[]) => runSignalbox(['state', ...args, '--redis', redis.url]);
const evidenceIs = (routers: TestRouter[], grades: number) =>
  eventually(async () => expect(await metricOf(routers, 'backend_evidence')).toEqual(routers.map(() => grades)));

/** Asks each backend each kind of prompt, and grades the answer on the next router. Gives the number of grades. */
async function teach(routers: TestRouter[], rounds: number) {
  let turn = 0;
  for (let round = 0; round < rounds; round++) {
    const fittedPolicies = ['cheap', 'strong'].flatMap((model) => [EASY, HARD].map((prompt) => ({ model, prompt })));
    const give = async ({ model, prompt }: (typeof fittedPolicies)[number]) => {
      const at = turn++;
      const { decision, text } = await routers[at % routers.length].chat(`${prompt}, case ${round}`, { model });
      expect(await routers[(at + 1) % routers.length].feedback(decision, qualityOf(text))).toBeLessThan(300);
    };
    await Promise.all(fittedPolicies.map(give));
  }
  return turn;
}

async function forecast(router: TestRouter, backend: string, prompt: string): Promise<number> {
  return (await router.explain(prompt)).backends.find((entry: any) => entry.backend === backend).quality;
}

beforeAll(async () => {
  redis = await startRedis();
  const cheap = await startModel({ behave: (prompt) => ({ quality: prompt.startsWith(HARD) ? 0 : 0.9 }) });
  const strong = await startModel({ quality: 0.9 });
  backends = [
    backendManifest('cheap', { url: cheap.url, price: 1, expected: { quality: 0.8 } }),
    backendManifest('strong', { url: strong.url, price: 2, expected: { quality: 0.8 } }),
  ];
});
afterAll(stopAll);

it("changes one router's choices by feedback given to another, and keeps that when both restart", async () => {
  const [taught, other] = await startFleet(2, serving('restart'));
  expect((await other.explain(HARD)).chosen).toBe('cheap');
  await evidenceIs([other], await teach([taught], 20));
  await eventually(async () => expect((await other.explain(HARD)).chosen).toBe('strong'));

  const { decision } = await taught.chat(EASY);
  await Promise.all([taught.stop(), other.process.kill()]);
  const restarted = await startFleet(2, serving('restart'));
  await eventually(async () => {
    for (const router of restarted) expect((await router.explain(HARD)).chosen).toBe('strong');
  });
  const statuses = await Promise.all(restarted.map((router) => router.feedback(decision, 1)));
  expect(statuses.filter((status) => status < 300)).toHaveLength(1);
  await Promise.all(restarted.map((router) => router.stop()));
});

it('gives three routers the matrices and the forecasts of one, for the same feedback', async () => {
  const [one, three] = await Promise.all([startFleet(1, serving('one')), startFleet(3, serving('three'))]);
  const prior = await forecast(one[0], 'cheap', HARD);
  for (const fleet of [one, three]) await evidenceIs(fleet, await teach(fleet, 15));

  const matrices = async (policy: string) => {
    const { records } = JSON.parse((await state('export', '--policy', policy)).stdout);
    return records
      .filter(({ key }: any) => key.startsWith('quality:'))
      .flatMap(({ values }: any) => values) as number[];
  };
  const [single, merged] = await Promise.all([matrices('one'), matrices('three')]);
  expect(single.length).toBeGreaterThan(100);
  expect(merged).toEqual(single.map((value) => expect.closeTo(value, 9)));
  await eventually(async () => {
    const learned = await forecast(one[0], 'cheap', HARD);
    expect(learned).toBeLessThan(prior - 0.2);
    for (const router of three) expect(await forecast(router, 'cheap', HARD)).toBeCloseTo(learned, 6);
  });
  await Promise.all([...one, ...three].map((router) => router.stop()));
});

it('sets aside stored state that holds NaN or has the wrong shape, says so, and routes from the prior', async () => {
  const first = await startServe(serving('damaged'));
  const prior = await forecast(first, 'cheap', HARD);
  await teach([first], 3);
  await first.stop();
  const connection = createRedisStore({ url: redis.url });
  onStopAll(() => connection.close());
  await connection.requireReady();
  const store = connection.forNamespace('default');
  const prefix = 'v1:policy:damaged:quality:';
  const [[cheapKey, values], [strongKey]] = await store.readRecords(prefix);
  await store.replaceRecords(
    prefix,
    new Map([
      [cheapKey, values.with(5, NaN)],
      [strongKey, Float64Array.of(1, 2)],
    ]),
  );

  const router = await startServe(serving('damaged'));
  expect((await router.chat(HARD)).status).toBe(200);
  expect(await forecast(router, 'cheap', HARD)).toBeCloseTo(prior, 6);
  await eventually(async () => expect(await metricOf([router], 'condition', { type: 'StateValid' })).toEqual([0]));
  await evidenceIs([router], await teach([router], 1));
  await router.stop();
  expect((await state('show', '--policy', 'damaged')).stdout.match(/not used/g)).toHaveLength(2);
});

it('shows, exports, resets and imports the state of a router that keeps running', async () => {
  const router = await startServe(serving('moved'));
  const grades = await teach([router], 5);
  const file = join(scratchDir(), 'state.json');
  const shown = async () => JSON.parse((await state('show', '--json', '--policy', 'moved')).stdout);
  await eventually(async () => {
    const { routers, records } = await shown();
    expect(routers).toBe(1);
    expect(records.filter(({ kind }: any) => kind === 'quality').map(({ weight }: any) => weight)).toEqual([10, 10]);
  });
  expect((await state('export', '--policy', 'moved', '--out', file)).code).toBe(0);
  expect(readFileSync(file, 'utf8')).not.toContain(EASY);

  expect(await state('reset', '--policy', 'moved')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--yes'),
  });
  expect((await state('reset', '--policy', 'moved', '--yes')).code).toBe(0);
  await evidenceIs([router], 0);
  expect((await shown()).spentUsd).toBeGreaterThan(0);
  expect((await state('import', file, '--yes')).code).toBe(0);
  await evidenceIs([router], grades);
});
