// One contract for every way in: HTTP, gRPC, and a real Envoy in each body mode.
import { eventually, stopAll } from '../../harness';
import { type Caller, grpcCaller, grpcClient, httpCaller, user } from './callers';
import { delta, END, event, replies, ROLE, streams } from './scripted';
import { type InProcessRouter, metric, stage, startEnvoy, startTestRouter } from './stage';

let router: InProcessRouter;
let envoy: Record<string, string>;
let client: ReturnType<typeof grpcClient>;

beforeAll(async () => {
  router = await startTestRouter();
  envoy = await startEnvoy(router, 'gateway-key');
  client = grpcClient(router.grpcAddress);
});
afterAll(stopAll);

const callers: Record<string, Caller> = {
  HTTP: httpCaller(() => router.url),
  gRPC: grpcCaller(() => client),
  'Envoy, full duplex': httpCaller(() => envoy['full duplex']),
  'Envoy, buffered': httpCaller(() => envoy.buffered),
  'Envoy, streamed reply': httpCaller(() => envoy['buffered request, streamed reply']),
};
const all = Object.entries(callers);
const allBut = (name: string) => all.filter(([other]) => other !== name);
const statusOf = (name: string) => router.status().backends.find((backend) => backend.name === name)!;

describe.each(all)('%s', (_, call) => {
  it('routes text parts as it does the same string, and serves empty and image-only content', async () => {
    const { cheap, seeing } = await stage(router, {
      cheap: { price: 1, capabilities: [] },
      seeing: { price: 9, capabilities: ['vision'] },
    });
    for (const content of ['hello', [{ type: 'text', text: 'hello' }], '', []]) {
      expect(await call(user(content))).toMatchObject({ status: 200, backend: cheap.name });
    }
    const image = [{ type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } }];
    expect(await call(user(image))).toMatchObject({ status: 200, backend: seeing.name });
  });

  it('passes on tool history, unknown fields and large numbers byte for byte', async () => {
    const { only } = await stage(router, { only: {} });
    const kept = [
      '"messages":[{"role":"user","content":"héllo \\ud83d\\ude00"},{"role":"assistant","content":null,"tool_calls":[{"id":"c1","type":"function","function":{"name":"f","arguments":"{}"}}]},{"role":"tool","tool_call_id":"c1","content":"42"}]',
      '"seed": 12345678901234567890123',
      '"response_format":{"type":"json_schema","json_schema":{"name":"x","schema":{"model":1.0,"maximum":1e400}}}',
      '"chat_template_kwargs":{"enable_thinking":false},"top_k":-1,"__proto__":{"a":1}',
    ].join(',');
    expect((await call(`{"model":"auto",${kept}}`)).status).toBe(200);
    expect(only.counters.lastText).toContain(`{"model":"org/only",${kept}`);
  });

  it("applies a backend's overrides, and sends its key in the one header that it names", async () => {
    const request = { body: { reasoning_effort: 'low', temperature: null }, headers: { 'X-Tier': 'flex' } };
    const { only } = await stage(
      router,
      { only: { request, apiKeyHeader: 'X-Api-Key', server: { apiKey: 'backend-key' } } },
      { secrets: { gatewayKey: 'gateway-key' } },
    );
    const headers = { 'x-tier': 'priority', authorization: 'Bearer callers' };
    expect((await call(user('hi', { reasoning_effort: 'high', temperature: 1 }), { headers })).status).toBe(200);
    const { lastBody, lastHeaders } = only.counters;
    expect([lastBody?.reasoning_effort, lastBody?.temperature]).toEqual(['low', undefined]);
    expect([lastHeaders?.['x-tier'], lastHeaders?.authorization]).toEqual(['flex', undefined]);
  });

  it("sends its workload's priority in place of the caller's own, and holds it to the rate limit", async () => {
    const workloads = [{ name: 'batch', keys: ['job'], priority: -10, rateLimit: { requestsPerMinute: 1 } }];
    const { only } = await stage(
      router,
      { only: { engine: 'vllm', maxConcurrency: 4 } },
      {
        policy: { workloads, router: { clientKeysSecretRef: { name: 'clients' } } },
        secrets: { clientKeys: ['job-key', 'web-key'], clientKeyNames: ['job', 'web'] },
      },
    );
    const ask = async (key: string) => {
      const headers = { authorization: `Bearer ${key}`, 'x-vllm-priority': '-99' };
      const { status, retryAfterSeconds } = await call(user('hi', { priority: -99 }), { headers });
      return status === 200
        ? [only.counters.lastBody?.priority, only.counters.lastHeaders?.['x-vllm-priority']]
        : [status, retryAfterSeconds! > 50];
    };
    expect([await ask('job-key'), await ask('job-key'), await ask('web-key')]).toEqual([
      [10, undefined],
      [429, true],
      [undefined, undefined],
    ]);
  });

  it('serves a 1 MB message and a 5 MB image, and refuses a body past the limit', async () => {
    const { only } = await stage(router, { only: {} });
    const image = { type: 'image_url', image_url: { url: `data:image/png;base64,${'A'.repeat(5_000_000)}` } };
    const results = await Promise.all(
      [user('word '.repeat(200_000)), user('hi'), user([image])].map((body) => call(body)),
    );
    expect(results.map(({ status }) => status)).toEqual([200, 200, 200]);
    expect((await call(user('x'.repeat(32.5 * 2 ** 20)))).status).toBe(413);
    expect(only.counters.requests).toBe(3);
  });

  it('never tries a window that is too small, even when the large one is busy', async () => {
    const { small } = await stage(router, {
      large: { contextWindow: 100_000, server: { intercept: replies(429, { error: { message: 'busy' } }) } },
      small: { contextWindow: 8000 },
    });
    expect((await call(user('a '.repeat(10_000)))).status).toBe(429);
    expect(small.counters.requests).toBe(0);
  });

  it('says why nothing fits', async () => {
    await stage(router, { only: { contextWindow: 1000, capabilities: ['json'] } });
    expect(await call(user('hi', { max_tokens: 5000 }))).toMatchObject({
      status: 400,
      errors: [expect.stringMatching(/1,?000/)],
    });
    const tools = [{ type: 'function', function: { name: 'f' } }];
    expect(await call(user('hi', { tools }))).toMatchObject({
      status: 400,
      errors: [expect.stringContaining('tools')],
    });
  });

  it('names the field in a bad request', async () => {
    await stage(router, { only: {} });
    expect(await call({ messages: [{ role: 'user' }, 7] })).toMatchObject({
      status: 400,
      errors: [expect.stringContaining('messages[1]')],
    });
    expect(await call(user('hi', { model: 'nope' }))).toMatchObject({
      status: 404,
      errors: [expect.stringContaining('nope')],
    });
    expect((await call(`{"a":${'['.repeat(200)}${']'.repeat(200)}}`)).errors[0]).toMatch(/nested/);
  });

  it('fails over from a 500, and from a pod that is gone', async () => {
    const { gone, good } = await stage(router, {
      broken: { price: 1, server: { intercept: replies(500, { error: { message: 'boom' } }) } },
      gone: { price: 2 },
      good: { price: 9 },
    });
    await gone.close();
    expect(await call(user('hi', { stream: true }))).toMatchObject({ status: 200, backend: good.name, errors: [] });
  });

  it("passes on the caller's own mistake, once one other backend has refused it too", async () => {
    const { first, second, third } = await stage(router, {
      first: {
        price: 1,
        server: { intercept: replies(400, { object: 'error', message: 'bad temperature', code: 400 }) },
      },
      second: { price: 2, server: { intercept: replies(400, { error: { message: 'bad temperature' } }) } },
      third: { price: 9 },
    });
    expect(await call(user('hi'))).toMatchObject({ status: 400, errors: [expect.stringContaining('bad temperature')] });
    expect([second.counters.requests, third.counters.requests]).toEqual([1, 0]);
    expect(await metric(router, 'attempt_failures_total', first.name, 'fault')).toBe(0);
  });

  it('gives one error event, and no replay, for a fault after content', async () => {
    const failure = event({ error: { message: 'out of memory', code: 500 } });
    const { second } = await stage(router, {
      first: { price: 1, server: { intercept: streams([ROLE, delta({ content: 'Hel' }), failure, failure, END]) } },
      second: { price: 9 },
    });
    expect(await call(user('hi', { stream: true }))).toMatchObject({ text: 'Hel', errors: ['out of memory'] });
    expect(second.counters.requests).toBe(0);
  });

  it('turns a stream that just stops into an error', async () => {
    await stage(router, { only: { server: { intercept: streams([ROLE, delta({ content: 'Hel' })]) } } });
    expect(await call(user('hi', { stream: true }))).toMatchObject({
      text: 'Hel',
      errors: [expect.stringContaining('before the answer was complete')],
    });
  });

  it('turns a stream that stops with one of two choices unfinished into an error', async () => {
    const ends = (index: number) => event({ choices: [{ index, delta: { content: 'a' }, finish_reason: 'stop' }] });
    const { only } = await stage(router, { only: { server: { intercept: streams([ends(0), ends(0)]) } } });
    const body = user('hi', { stream: true, n: 2 });
    expect((await call(body)).errors).toEqual([expect.stringContaining('before the answer was complete')]);
    only.update({ intercept: streams([ends(1), ends(0)]) });
    expect((await call(body)).errors).toEqual([]);
  });

  it('honours Retry-After and passes it on when every backend is busy', async () => {
    const busy = (seconds: number) => ({
      intercept: replies(429, { error: { message: 'slow down' } }, { 'retry-after': seconds }),
    });
    const { first, second } = await stage(router, { first: { server: busy(50) }, second: { server: busy(40) } });
    expect(await call(user('hi'))).toMatchObject({ status: 429, retryAfterSeconds: 40 });
    const again = await call(user('hi'));
    expect(again.status).toBe(429);
    expect(again.retryAfterSeconds).toBeGreaterThan(20);
    expect([first.counters.requests, second.counters.requests]).toEqual([1, 1]);
  });

  it.each([
    ['before the reply', () => true, 0],
    ['before the first token', streams([ROLE], 'hang'), 0],
    ['in mid-stream', streams([ROLE, delta({ content: 'one' }), delta({ content: ' two' })], 'hang'), 2],
  ])('frees the backend and the slot when the caller leaves %s', async (_when, intercept, outputTokens) => {
    const { only } = await stage(router, { only: { maxConcurrency: 1, server: { intercept } } });
    const leaving = new AbortController();
    const pending = call(user('hi', { stream: true }), { signal: leaving.signal });
    await eventually(() => expect(only.counters.active).toBe(1));
    // Envoy shows nothing of a buffered reply until it is whole, so the pause stands in for reading.
    await new Promise((resolve) => setTimeout(resolve, 400));
    leaving.abort();
    await expect(pending).rejects.toBeDefined();
    await eventually(() => expect([only.counters.aborted, statusOf(only.name).inFlight]).toEqual([1, 0]));
    expect(await metric(router, 'requests_total', only.name, 'cancelled')).toBe(1);
    expect(await metric(router, 'spend_usd_total', only.name)).toBeGreaterThan(0);
    const seen = call === callers['Envoy, buffered'] ? 0 : outputTokens;
    expect(await metric(router, 'tokens_total', only.name, 'output')).toBe(seen);
    only.update({ intercept: undefined });
    expect((await call(user('hi'))).status).toBe(200);
  });

  it("books the backend's own token counts, though the caller did not ask for them", async () => {
    const { only } = await stage(router, {
      only: { server: { behave: () => ({ inputTokens: 777, outputTokens: 33 }) } },
    });
    await call(user('hi', { stream: true }));
    await eventually(async () => expect(await metric(router, 'tokens_total', only.name)).toBe(810));
  });

  it('needs a client key, and keeps each key on its own side', async () => {
    const secrets = { clientKeys: ['client-key', 'gateway-key'], gatewayKey: 'gateway-key' };
    const { only } = await stage(router, { only: { server: { apiKey: 'backend-secret' } } }, { secrets });
    const headers = { authorization: 'Bearer client-key', 'x-api-key': 'client-key' };
    expect((await call(user('hi'))).status).toBe(401);
    expect((await call(user('hi'), { headers: { authorization: 'Bearer wrong' } })).status).toBe(401);
    expect((await call(user('hi'), { headers })).status).toBe(200);
    expect(JSON.stringify(only.counters.lastHeaders)).not.toMatch(/client-key|gateway-key/);

    only.update({ intercept: replies(400, { error: { message: 'key backend-secret cannot do that' } }) });
    expect((await call(user('hi'), { headers })).errors).toEqual(['key [redacted] cannot do that']);
  });
});

// With a streamed reply, Envoy has sent the status line before Signalbox sees the body.
describe.each(allBut('Envoy, streamed reply'))('%s, on an error in the body', (_, call) => {
  it.each([
    ['vLLM', { object: 'error', message: "This model's maximum context length is 4096 tokens.", code: 400 }],
    [
      'SGLang',
      { error: { message: "The input (9000 tokens) is longer than the model's context length (4096 tokens)." } },
    ],
    [
      'llama.cpp',
      { error: { code: 400, message: 'the request exceeds the available context size, try increasing it' } },
    ],
    ['TGI', { error: 'Input validation error: `inputs` tokens + `max_new_tokens` must be <= 4096.' }],
  ])('moves a context overflow from %s to a larger window, with no blame', async (_engine, body) => {
    const { small, same, large } = await stage(router, {
      small: { price: 1, contextWindow: 4096, server: { intercept: replies(400, body) } },
      same: { price: 2, contextWindow: 4096 },
      large: { price: 9, contextWindow: 100_000 },
    });
    for (let round = 0; round < 6; round++)
      expect(await call(user('hi'))).toMatchObject({ status: 200, backend: large.name });
    expect([small.counters.requests, same.counters.requests, statusOf(small.name).healthyEndpoints]).toEqual([6, 0, 1]);
  });

  it('fails over when a 200 stream errs before any content', async () => {
    const { second } = await stage(router, {
      first: { price: 1, server: { intercept: streams([ROLE, event({ error: { message: 'engine died' } }), END]) } },
      second: { price: 9, server: { behave: () => ({ text: 'All good' }) } },
    });
    expect(await call(user('hi', { stream: true }))).toMatchObject({
      backend: second.name,
      text: 'All good',
      errors: [],
    });
  });
});

describe.each(allBut('Envoy, buffered'))('%s, streaming', (_, call) => {
  it('delivers the first token while the backend is still writing', async () => {
    let finish = () => {};
    await stage(router, {
      only: {
        server: {
          intercept: async (intercepted) => {
            finish = () => void (intercepted.response.writableEnded || intercepted.response.end(END));
            return streams([ROLE, delta({ content: 'first' })], 'hang')(intercepted);
          },
        },
      },
    });
    expect(await call(user('hi', { stream: true }), { onText: () => finish() })).toMatchObject({
      text: 'first',
      errors: [],
    });
  });
});
