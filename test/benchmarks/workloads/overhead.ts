// What workloads and idle keys cost a router and its Redis.
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort, onStopAll, sleep, startProcess, startRedis, stopAll } from '../../harness';
import { cpuSeconds } from '../proxy/process-use';
import { type Router, startRouter } from './setup';

const [CONNECTIONS, ROUNDS, ROUND_MS, WARM_UP_MS, IDLE_MS] = [32, 15, 1000, 8000, 5000];

const keysOf = (count: number): string[] => Array.from({ length: count }, (_, at) => `key-${at}`);
const KEYS = keysOf(20);
/** Each has every promise that needs no judge, with limits too high to be reached. */
const WORKLOADS = KEYS.map((key, at) => ({
  name: key,
  keys: [key],
  priority: at - 10,
  rateLimit: { requestsPerMinute: 1e6, tokensPerMinute: 1e9 },
  firstToken: '2s',
}));

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

async function saturate({ router, ask }: Router, ms: number) {
  const [start, cpuBefore] = [performance.now(), cpuSeconds(router.process.pid)];
  let sent = 0;
  const keepAsking = async (): Promise<void> => {
    while (performance.now() < start + ms) {
      const status = await ask(KEYS[++sent % KEYS.length], `Please explain item ${sent} of the list in plain words.`);
      if (status !== 200) throw new Error(`status ${status}`);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, keepAsking));
  const cpu = cpuSeconds(router.process.pid) - cpuBefore;
  return { perSecond: (1000 * sent) / (performance.now() - start), perCpuSecond: sent / cpu };
}

export async function throughput(): Promise<string[][]> {
  const rows = [['State', 'Requests/s with none', 'With 20 workloads', 'Ratio', 'Ratio for each CPU second']];
  for (const [state, hasRedis, maxConcurrency] of [
    ['In memory', false],
    ['Redis', true],
    ['Redis, with slots', true, 10_000],
  ] as const) {
    const port = await freePort();
    startProcess(process.execPath, [join(__dirname, '../proxy/instant-upstream.js'), String(port)]);
    const start = async (policy: object) =>
      startRouter(
        { url: `http://127.0.0.1:${port}/v1`, maxConcurrency },
        policy,
        KEYS,
        hasRedis ? (await startRedis()).url : undefined,
      );
    const [plain, classed] = [await start({}), await start({ workloads: WORKLOADS })];
    for (const router of [plain, classed]) await saturate(router, WARM_UP_MS);
    const rounds = [];
    while (rounds.length < ROUNDS) rounds.push([await saturate(plain, ROUND_MS), await saturate(classed, ROUND_MS)]);
    rows.push([
      state,
      ...[0, 1].map((side) => median(rounds.map((round) => round[side].perSecond)).toFixed(0)),
      median(rounds.map(([none, twenty]) => twenty.perSecond / none.perSecond)).toFixed(2),
      median(rounds.map(([none, twenty]) => twenty.perCpuSecond / none.perCpuSecond)).toFixed(2),
    ]);
    await stopAll();
  }
  return rows;
}

export async function idleTraffic(): Promise<string[][]> {
  const rows = [['Keys with budgets', 'kB a second sent to Redis by an idle router']];
  for (const count of [20, 100, 1000, 5000]) {
    const redis = await startRedis();
    const client = new Redis(redis.url);
    onStopAll(async () => client.disconnect());
    const received = async () => Number(/total_net_input_bytes:(\d+)/.exec(await client.info('stats'))![1]);
    const policy = { workloads: WORKLOADS, budget: { usd: 1000, perKey: { usd: 1 } } };
    await startRouter({ url: 'http://127.0.0.1:1/v1' }, policy, keysOf(count), redis.url);
    await sleep(IDLE_MS);
    const before = await received();
    await sleep(IDLE_MS);
    rows.push([String(count), (((await received()) - before) / IDLE_MS).toFixed(1)]);
    await stopAll();
  }
  return rows;
}
