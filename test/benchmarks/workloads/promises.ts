// Whether priorities and rate limits hold across routers.
import { type Random, seededRandom } from '../../../predictors/numerics/random';
import { sleep, startRedis, stopAll } from '../../harness';
import { INPUT_TOKENS, type Job, type Router, startRouter, startTimedServer } from './setup';

const SLOTS = 8;
const [BATCH_MS, CHAT_MS, CHAT_PER_SECOND] = [800, 200, 5];
const [WARM_UP_MS, PRIORITY_MS, RATES_MS, MINUTE_MS] = [3000, 45_000, 185_000, 60_000];

/** Poisson arrivals, whether or not earlier requests have been answered. Gives each request's status. */
async function offer(routers: Router[], perSecond: number, ms: number, jobOf: (random: Random) => Omit<Job, 'sentAt'>) {
  const random = seededRandom(perSecond);
  const statuses: Promise<number>[] = [];
  const start = performance.now();
  for (let at = 0; at < ms; at -= (1000 * Math.log(1 - random())) / perSecond) {
    await sleep(Math.max(0, start + at - performance.now()));
    const job = { ...jobOf(random), sentAt: performance.now() };
    statuses.push(routers[statuses.length % routers.length].ask(job.key, JSON.stringify(job)));
  }
  return Promise.all(statuses);
}

export async function priority(): Promise<string[][]> {
  const rows = [['Policy', 'Batch answers, ms', 'Chat wait p50, ms', 'p95, ms', 'Chat refused', 'Server busy']];
  const workloads = [
    { name: 'chat', keys: ['web'], priority: 10 },
    { name: 'batch', keys: ['job'], priority: -10 },
  ];
  for (const [hasWorkloads, spread] of [
    [false, 0.5],
    [true, 0.5],
    [true, 0],
  ] as const) {
    const [redis, { jobs, url }] = [await startRedis(), await startTimedServer()];
    const policy = { latency: { maxQueued: 40, maxWait: '10s' }, ...(hasWorkloads && { workloads }) };
    const start = () => startRouter({ url, maxConcurrency: SLOTS }, policy, ['web', 'job'], redis.url);
    const [forChat, forBatch] = [await start(), await start()];
    const from = performance.now() + WARM_UP_MS;
    const batchJob = (random: Random) => ({
      key: 'job',
      ms: BATCH_MS * (1 + spread * (2 * random() - 1)),
      outputTokens: 400,
    });
    const [chat] = await Promise.all([
      sleep(WARM_UP_MS).then(() =>
        offer([forChat], CHAT_PER_SECOND, PRIORITY_MS, () => ({ key: 'web', ms: CHAT_MS, outputTokens: 100 })),
      ),
      offer([forBatch], (10 * SLOTS * 1000) / BATCH_MS, WARM_UP_MS + PRIORITY_MS, batchJob),
    ]);
    const waits = jobs
      .filter(({ key }) => key === 'web')
      .map(({ at, sentAt }) => at - sentAt)
      .sort((a, b) => a - b);
    const until = from + PRIORITY_MS;
    const busyMs = jobs.reduce(
      (sum, { at, ms }) => sum + Math.max(0, Math.min(at + ms, until) - Math.max(at, from)),
      0,
    );
    rows.push([
      hasWorkloads ? 'Priorities' : 'No workloads',
      spread ? `${BATCH_MS * (1 - spread)} to ${BATCH_MS * (1 + spread)}` : String(BATCH_MS),
      ...[0.5, 0.95].map((share) => waits[Math.floor(share * waits.length)].toFixed(0)),
      `${chat.filter((status) => status !== 200).length} of ${chat.length}`,
      `${((100 * busyMs) / (SLOTS * PRIORITY_MS)).toFixed(1)}%`,
    ]);
    await stopAll();
  }
  return rows;
}

/** Each workload offers about twice its limit, over three routers. What counts is what reaches the server. */
export async function rates(): Promise<string[][]> {
  const limits = [
    { name: 'few', rateLimit: { requestsPerMinute: 60 }, perSecond: 2 },
    { name: 'many', rateLimit: { requestsPerMinute: 1200 }, perSecond: 40 },
    { name: 'tokens', rateLimit: { tokensPerMinute: 150_000 }, perSecond: 10 },
  ];
  const workloads = limits.map(({ name, rateLimit }) => ({ name, keys: [name], rateLimit }));
  const [redis, { jobs, url }] = [await startRedis(), await startTimedServer()];
  const start = () =>
    startRouter(
      { url },
      { workloads },
      limits.map(({ name }) => name),
      redis.url,
    );
  const routers = [await start(), await start(), await start()];
  const from = performance.now();
  await Promise.all(
    limits.map(({ name: key, perSecond }) =>
      offer(routers, perSecond, RATES_MS, (random) => {
        const outputTokens = Math.ceil(-400 * Math.log(1 - random()));
        return { key, ms: 2 * outputTokens, outputTokens };
      }),
    ),
  );
  const rows = limits.map(({ name, rateLimit: { requestsPerMinute, tokensPerMinute } }) => {
    const limit = requestsPerMinute ?? tokensPerMinute;
    const own = jobs.filter(({ key }) => key === name);
    const minutes = Array.from({ length: (RATES_MS - MINUTE_MS) / 100 }, (_, step) => from + 100 * step).map((begins) =>
      own
        .filter(({ at }) => at >= begins && at < begins + MINUTE_MS)
        .reduce((sum, { outputTokens }) => sum + (tokensPerMinute ? INPUT_TOKENS + outputTokens : 1) / limit, 0),
    );
    const mean = minutes.reduce((sum, share) => sum + share) / minutes.length;
    const shares = [Math.min(...minutes), mean, Math.max(...minutes)].map((share) => share.toFixed(2));
    return [`${limit} ${tokensPerMinute ? 'tokens' : 'requests'}`, ...shares];
  });
  return [['Limit a minute', 'Least in a minute', 'Mean', 'Most'], ...rows];
}
