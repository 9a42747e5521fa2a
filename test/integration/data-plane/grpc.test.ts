import { credentials, loadPackageDefinition, status } from '@grpc/grpc-js';
import { GrpcReflection } from 'grpc-js-reflection-client';
import { protoPath as healthProto } from 'grpc-health-check';
import { loadProto } from '../../../proto/load';
import { eventually, stopAll } from '../../harness';
import { grpcClient } from './callers';
import { replies } from './scripted';
import { type InProcessRouter, metric, stage, startTestRouter } from './stage';

let router: InProcessRouter;
let client: ReturnType<typeof grpcClient>;

beforeAll(async () => {
  router = await startTestRouter();
  client = grpcClient(router.grpcAddress);
});
afterAll(stopAll);

const says = (text: string) => ({ behave: () => ({ text }) });
const prefers = (best: string) => (prompt: string) => {
  const answers = prompt.startsWith('{') ? JSON.parse(prompt).answers : [];
  return { text: JSON.stringify(Object.fromEntries(answers.map(({ id, text }) => [id, text === best ? 9 : 4]))) };
};
const textAt = (messages: any[], index: number) =>
  messages.map((message) => (message.index === index ? message.text : '')).join('');

it('reports health under the endpoint-picker names, ready only once configured', async () => {
  const { grpc }: any = loadPackageDefinition(loadProto(healthProto));
  const health = new grpc.health.v1.Health(router.grpcAddress, credentials.createInsecure());
  const check = (service: string) =>
    new Promise((resolve) => health.Check({ service }, (_: unknown, reply: any) => resolve(reply.status)));
  expect([await check('liveness'), await check('readiness')]).toEqual(['SERVING', 'NOT_SERVING']);
  await stage(router, { only: {} });
  for (const service of ['', 'readiness', 'envoy.service.ext_proc.v3.ExternalProcessor']) {
    expect(await check(service)).toBe('SERVING');
  }
  health.close();
});

it('serves a client that knows it only by reflection', async () => {
  await stage(router, { only: { server: says('By reflection') } });
  const reflection = new GrpcReflection(router.grpcAddress, credentials.createInsecure());
  expect(await reflection.listServices()).toEqual(
    expect.arrayContaining(['signalbox.v1.Router', 'grpc.health.v1.Health']),
  );
  const descriptor = await reflection.getDescriptorBySymbol('signalbox.v1.Router');
  const { signalbox }: any = descriptor.getPackageObject({ defaults: true });
  const stranger = new signalbox.v1.Router(router.grpcAddress, credentials.createInsecure());
  expect(textAt(await stranger.Generate({ prompt: 'Hello' }).toArray(), 0)).toBe('By reflection');
  stranger.close();
  (reflection as any).client.close();
});

it('holds a slot from Route until Report, then takes feedback', async () => {
  const { only } = await stage(
    router,
    { only: { price: 2, maxConcurrency: 1 } },
    { policy: { latency: { maxWait: '0s' } } },
  );
  const route = await client.call('Route', { messages: [{ role: 'user', content: 'Hello' }] });
  expect(route).toMatchObject({ backend: only.name, model: 'org/only', endpoint: only.url, ranking: [only.name] });
  expect(only.counters.requests).toBe(0);
  await expect(client.call('Route', { prompt: 'Hello' })).rejects.toMatchObject({ code: status.RESOURCE_EXHAUSTED });

  const { decision } = route;
  await expect(client.call('Report', { decision })).rejects.toThrow(/'usage'/);
  await client.call('Report', { decision, usage: { inputTokens: 400_000, outputTokens: 100_000 }, durationMs: 900 });
  expect(await metric(router, 'spend_usd_total', only.name)).toBe(1);
  await client.call('Feedback', { decision, quality: 0 });
  await expect(client.call('Feedback', { decision, good: true })).rejects.toMatchObject({
    code: status.ALREADY_EXISTS,
  });
  await expect(client.call('Feedback', { decision: 'made-up', good: true })).rejects.toMatchObject({
    code: status.NOT_FOUND,
  });
  expect((await client.call('Route', { prompt: 'Hello' })).backend).toBe(only.name);
});

it("gives a caller who calls the backend itself that backend's overrides", async () => {
  await stage(router, { only: { request: { body: { reasoning_effort: 'low' }, headers: { 'x-tier': 'flex' } } } });
  const { bodyJson, headers } = await client.call('Route', { prompt: 'Hello' });
  expect(JSON.parse(bodyJson)).toMatchObject({
    model: 'org/only',
    reasoning_effort: 'low',
    messages: [{ content: 'Hello' }],
  });
  expect(headers).toEqual({ 'x-tier': 'flex' });
});

it('routes a batch within the limits, and refuses only its bad requests', async () => {
  const { scarce } = await stage(
    router,
    {
      scarce: { price: 9, maxConcurrency: 2, expected: { quality: 0.95 } },
      plenty: { price: 1, expected: { quality: 0.5 } },
    },
    { policy: { objective: { qualityFloor: { target: 0.9 } } } },
  );
  const requests = [{ prompt: 'a' }, {}, { prompt: 'b' }, { prompt: 'c' }, { prompt: 'd' }];
  const { results } = await client.call('RouteBatch', { requests });
  expect(results.map(({ result }: any) => result)).toEqual(['route', 'refusal', 'route', 'route', 'route']);
  expect(results.filter(({ route }: any) => route?.backend === scarce.name)).toHaveLength(2);
});

it('explains without calling a backend', async () => {
  const { small, large } = await stage(router, { small: { contextWindow: 100 }, large: {} });
  expect(await client.call('Explain', { prompt: 'Hello', maxTokens: 500 })).toMatchObject({
    chosen: large.name,
    backends: [
      { backend: large.name, filtered: '' },
      { backend: small.name, filtered: expect.stringContaining('100') },
    ],
  });
});

it("stops at the caller's deadline without blaming the backend", async () => {
  const { slow } = await stage(router, { slow: { server: { intercept: () => true } } });
  const stream = client.generate({ prompt: 'Hello' }, {}, { deadline: Date.now() + 700 });
  await expect(stream.toArray()).rejects.toMatchObject({ code: status.DEADLINE_EXCEEDED });
  await eventually(() => expect(slow.counters.aborted).toBe(1));
  expect(await metric(router, 'attempt_failures_total', slow.name)).toBe(0);
});

it('needs a client key on every RPC', async () => {
  await stage(router, { only: {} }, { secrets: { clientKeys: ['key'] } });
  for (const method of ['Route', 'RouteBatch', 'Report', 'Feedback', 'Explain']) {
    await expect(client.call(method, { prompt: 'Hello' })).rejects.toMatchObject({ code: status.UNAUTHENTICATED });
  }
  expect(await client.call('Route', { prompt: 'Hello' }, { authorization: 'Bearer key' })).toHaveProperty('decision');
});

describe('top-k', () => {
  const plans = {
    first: { price: 1, server: says('one') },
    second: { price: 2, server: says('two') },
    referee: { price: 9, server: { behave: prefers('two') } },
  };
  const policy = ({ referee }: any) => ({
    learning: { explorationShare: 0, judge: { backend: referee.name, sampleRate: 0 } },
  });

  it('returns the k best answers, each with its own decision', async () => {
    const { referee } = await stage(router, plans);
    const messages = await client.generate({ prompt: 'Hello', topK: 2 }).toArray();
    expect([textAt(messages, 0), textAt(messages, 1)]).toEqual(['one', 'two']);
    expect(new Set(messages.map(({ decision }: any) => decision)).size).toBe(2);
    expect(referee.counters.requests).toBe(0);
  });

  it('returns what there is when k exceeds the backends, and says which answer failed', async () => {
    await stage(router, {
      first: plans.first,
      second: { price: 2, server: { intercept: replies(400, { error: { message: 'no' } }) } },
    });
    const messages = await client.generate({ prompt: 'Hello', topK: 5 }).toArray();
    expect(textAt(messages, 0)).toBe('one');
    expect(messages.at(-1)).toMatchObject({ index: 1, refusal: { message: 'no' } });
  });

  it("returns only the judge's pick, and pays for the judge", async () => {
    const { second, referee } = await stage(router, plans, { policy });
    const messages = await client.generate({ prompt: 'Hello', topK: 2, judge: true }).toArray();
    expect(new Set(messages.map(({ backend }: any) => backend))).toEqual(new Set([second.name]));
    expect(textAt(messages, 1)).toBe('two');
    expect(await metric(router, 'spend_usd_total', referee.name)).toBeGreaterThan(0);
  });

  it('names the missing setting when there is no judge', async () => {
    await stage(router, plans);
    await expect(client.generate({ prompt: 'Hello', topK: 2, judge: true }).toArray()).rejects.toThrow(
      /learning\.judge/,
    );
  });
});
