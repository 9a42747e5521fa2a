// What hosted APIs, reasoning models and company networks do to a router, on every transport where each can happen.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { brotliCompressSync, createGzip, deflateSync, gzipSync } from 'node:zlib';
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import type { InterceptedCall } from '../../../cli/simulated-model/options';
import { LIMITS } from '../../../router-sidecar/apis/limits';
import { eventually, onStopAll, sleep, stopAll } from '../../harness';
import { type Caller, grpcCaller, grpcClient, httpCaller, user } from './callers';
import { delta, END, event, replies, ROLE, streams } from './scripted';
import { type InProcessRouter, metric, stage, startEnvoy, startTestRouter } from './stage';

let router: InProcessRouter;
let envoy: Record<string, string>;
let client: ReturnType<typeof grpcClient>;

beforeAll(async () => {
  router = await startTestRouter();
  envoy = await startEnvoy(router);
  client = grpcClient(router.grpcAddress);
});
afterEach(() => jest.restoreAllMocks());
afterAll(stopAll);

const urls: Record<string, () => string> = {
  HTTP: () => router.url,
  'Envoy, full duplex': () => envoy['full duplex'],
  'Envoy, buffered': () => envoy.buffered,
};
const callers: [string, Caller][] = [
  ['gRPC', grpcCaller(() => client)],
  ...Object.entries(urls).map(([name, url]): [string, Caller] => [name, httpCaller(url)]),
];
const post = (url: string, body: object, headers = {}) =>
  fetch(url, { method: 'POST', body: JSON.stringify(body), headers });
const typed = (type: string, fields = {}) => `event: ${type}\n${event({ type, ...fields })}`;
const healthy = (name: string) => router.status().backends.find((backend) => backend.name === name)!.healthyEndpoints;
const preferring = (intercept: (call: InterceptedCall) => boolean | Promise<boolean>, more = {}) =>
  stage(router, {
    first: { price: 1, contextWindow: 128_000, server: { intercept }, ...more },
    second: { price: 9, contextWindow: 128_000, server: { behave: () => ({ text: 'All good' }) } },
  });
const refuses = (message: string, status = 400) => replies(status, { error: { message } });

describe.each(callers)('%s', (_, call) => {
  it.each([
    ['a parameter that it lacks', refuses("Unsupported parameter: 'temperature' is not supported with this model.")],
    [
      'a cap that it refuses',
      refuses('max_tokens is too large: 30000. This model supports at most 16384 completion tokens.'),
    ],
    ['a prompt that it flags', refuses('Your input was flagged', 403)],
    ['an empty reply', replies(200, { choices: [] })],
    ['an empty stream', streams([ROLE + END])],
  ])(
    'passes over a backend for %s, and holds nothing against it for other shapes of request',
    async (_what, intercept) => {
      const { first, second } = await preferring(intercept);
      for (let round = 0; round < 7; round++) {
        expect(await call(user('hi'))).toMatchObject({ backend: second.name, text: 'All good', errors: [] });
      }
      first.update({ intercept: undefined });
      const other = await call({ ...user('hi'), temperature: 0.5 });
      expect([first.counters.requests, other.backend]).toEqual([2, first.name]);
    },
  );

  it('fails over from a refusal in unknown words, and keeps only that shape of request away', async () => {
    const refuse = refuses('No, thank you.');
    const { first, second } = await preferring((sent) => sent.body.temperature === 0 && refuse(sent));
    const served = [];
    for (const temperature of [0, 0, 0.5]) served.push((await call({ ...user('hi'), temperature })).backend);
    expect([served, first.counters.requests]).toEqual([[second.name, second.name, first.name], 2]);
  });

  it('fails over from a bad key that is sent as 400, and soon stops asking', async () => {
    const { first, second } = await preferring(replies(400, [{ error: { message: 'API key not valid.' } }]));
    for (let round = 0; round < 9; round++) expect((await call(user('hi'))).backend).toBe(second.name);
    expect(first.counters.requests).toBeLessThan(9);
  });

  it.each([
    ['a cap cut off', ROLE + delta({}, 'length')],
    ['the model chose', ROLE + delta({}, 'stop') + event({ choices: [], usage: { completion_tokens: 1 } })],
  ])('delivers an empty answer that %s', async (_why, events) => {
    const { first } = await preferring(streams([events]));
    expect(await call(user('hi', { stream: true }))).toMatchObject({ backend: first.name, text: '', errors: [] });
  });

  it('sends again on a new connection when a kept one is reset', async () => {
    const used = new WeakSet();
    const intercept = ({ request: { socket } }: InterceptedCall) =>
      used.has(socket) ? !!socket.resetAndDestroy() : void used.add(socket);
    const { only } = await stage(router, { only: { server: { intercept } } });
    for (let round = 0; round < 6; round++) expect((await call(user('hi'))).status).toBe(200);
    expect(only.counters.requests).toBeGreaterThan(6);
    expect(await metric(router, 'attempt_failures_total', only.name)).toBe(0);
  });

  const usage = { prompt_tokens: 10, completion_tokens: 5, total_tokens: 915 };
  it.each([
    [
      'br',
      'application/json',
      brotliCompressSync(JSON.stringify({ choices: [{ message: { content: 'ok' } }], usage })),
    ],
    ['gzip', 'text/event-stream', gzipSync(delta({ content: 'ok' }, 'stop') + event({ choices: [], usage }))],
  ])('bills a reply in %s, with its reasoning', async (encoding, type, bytes) => {
    const intercept = ({ response }: InterceptedCall) =>
      !!response.writeHead(200, { 'content-type': type, 'content-encoding': encoding }).end(bytes);
    const { only } = await stage(router, { only: { server: { intercept } } });
    expect(await call(user('hi'))).toMatchObject({ text: 'ok', errors: [] });
    expect(await metric(router, 'tokens_total', only.name, 'output')).toBe(905);
  });

  it('fails over from a reply that cannot be inflated', async () => {
    const { second } = await preferring(replies(200, { choices: [] }, { 'content-encoding': 'gzip' }));
    expect((await call(user('hi'))).backend).toBe(second.name);
  });

  it.each(['api-key', 'x-goog-api-key'])('takes a client key in %s, and keeps it from the backend', async (name) => {
    const { only } = await stage(router, { only: {} }, { secrets: { clientKeys: ['client-key'] } });
    expect((await call(user('hi'), { headers: { [name]: 'client-key' } })).status).toBe(200);
    expect(JSON.stringify(only.counters.lastHeaders)).not.toContain('client-key');
  });
});

describe.each(Object.entries(urls))('%s', (_, url) => {
  const schema = { type: 'json_schema', name: 'x', schema: { type: 'nothing' } };
  const apis: [string, object, object, string, object][] = [
    [
      'responses',
      { input: 'hi' },
      { status: 'completed', output: [] },
      typed('response.created', { response: {} }),
      { text: { format: schema } },
    ],
    [
      'messages',
      user('hi', { max_tokens: 9 }),
      { type: 'message', content: [] },
      typed('error', { error: { type: 'internal_error', message: '4 validation errors' } }),
      { output_config: { format: schema } },
    ],
  ];

  it.each(apis)('fails over from an empty 200 on /%s', async (path, body, empty) => {
    const { second } = await preferring(replies(200, empty));
    expect((await post(`${url()}/${path}`, body)).headers.get('x-signalbox-backend')).toBe(second.name);
  });

  it.each(apis)('tells a late refusal on /%s from a crash', async (path, body, _empty, opening, format) => {
    const whenNotStreamed = (answer: ReturnType<typeof replies>) => (call: InterceptedCall) =>
      (call.body.stream ? streams([opening]) : answer)(call);
    const { first, second } = await preferring(whenNotStreamed(refuses('no such type')));
    second.update({ intercept: whenNotStreamed(refuses('no such type')) });
    const send = () => post(`${url()}/${path}`, { ...body, ...format, stream: true });
    for (let round = 0; round < 7; round++) {
      const reply = await send();
      expect([reply.status, await reply.text()]).toEqual([400, expect.stringContaining('no such type')]);
    }
    expect(healthy(first.name)).toBe(1);
    first.update({ intercept: whenNotStreamed(refuses('engine died', 500)) });
    second.update({ intercept: undefined });
    expect((await send()).headers.get('x-signalbox-backend')).toBe(second.name);
  });

  it('charges an estimate for a call that was not streamed and is given up', async () => {
    const { only } = await stage(router, {
      only: { expected: { outputTokens: 300 }, server: { intercept: () => true } },
    });
    const leaving = new AbortController();
    const pending = httpCaller(url)(user('hi'), { signal: leaving.signal }).catch(() => undefined);
    await eventually(() => only.counters.active === 1);
    leaving.abort();
    await pending;
    await eventually(async () => expect(await metric(router, 'tokens_total', only.name, 'output')).toBe(300));
  });

  it.each(['', '?stream=true'])('bills a background response once, when a fetch%s shows its end', async (query) => {
    let response: object = { id: 'resp_1', status: 'queued', output: [], usage: null };
    const server = createServer((request, reply) => {
      if (!request.url!.includes('stream')) return void reply.end(JSON.stringify(response));
      reply
        .writeHead(200, { 'content-type': 'text/event-stream' })
        .end(typed('usage' in response && response.usage ? 'response.completed' : 'response.queued', { response }));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onStopAll(() => server.close().closeAllConnections());
    const { only } = await stage(router, {
      only: { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`, maxConcurrency: 1 },
    });
    const billedAfterFetch = async () => {
      expect(await (await fetch(`${url()}/responses/resp_1${query}`)).text()).toContain('"status"');
      return metric(router, 'tokens_total', only.name);
    };
    expect((await post(`${url()}/responses`, { input: 'hi', background: true })).status).toBe(200);
    expect(await billedAfterFetch()).toBe(0);
    const output = [{ type: 'message', content: [{ text: 'ok' }] }];
    response = { id: 'resp_1', status: 'completed', output, usage: { input_tokens: 10, output_tokens: 5000 } };
    expect([await billedAfterFetch(), await billedAfterFetch()]).toEqual([5010, 5010]);
  });

  it('inflates a request, and applies the size limit to the result', async () => {
    const { only } = await stage(router, { only: {} });
    const send = async (encoding: string, body: Buffer) =>
      (await fetch(`${url()}/chat/completions`, { method: 'POST', body, headers: { 'content-encoding': encoding } }))
        .status;
    const plain = JSON.stringify(user('héllo'));
    expect([
      await send('gzip', gzipSync(plain)),
      await send('deflate', deflateSync(plain)),
      await send('BR', brotliCompressSync(plain)),
    ]).toEqual([200, 200, 200]);
    expect(only.counters.lastText).toContain('héllo');
    expect(only.counters.lastHeaders).not.toHaveProperty('content-encoding');
    expect(await send('gzip', gzipSync(Buffer.alloc(LIMITS.requestBytes + 1)))).toBe(413);
    expect([await send('gzip', gzipSync(plain).subarray(0, 30)), await send('lzma', Buffer.from(plain))]).toEqual([
      400, 400,
    ]);
  });

  it("keeps a sign-in proxy's headers from a url backend", async () => {
    const { only } = await stage(router, { only: {} });
    const names = [
      'x-amzn-oidc-data',
      'cf-access-jwt-assertion',
      'x-auth-request-email',
      'x-forwarded-user',
      'remote-user',
    ];
    const headers = {
      ...Object.fromEntries(names.map((name) => [name, 'ada'])),
      'x-ours': 'eyJhbGciOiJub25lIn0.eyJzdWIiOiJhZGEifQ.ada',
      'anthropic-beta': 'kept',
    };
    await post(`${url()}/chat/completions`, user('hi'), headers);
    expect(JSON.stringify(only.counters.lastHeaders)).not.toMatch(/ada"/);
    expect(only.counters.lastHeaders).toHaveProperty('anthropic-beta', 'kept');
  });

  it('lets only the listed origins in, and none by default', async () => {
    const origin = 'https://app.example';
    const allowed = (reply: Response) => [reply.status, reply.headers.get('access-control-allow-origin')];
    const ask = async (headers: object) => allowed(await post(`${url()}/chat/completions`, user('hi'), headers));
    const preflight = () =>
      fetch(`${url()}/chat/completions`, {
        method: 'OPTIONS',
        headers: { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': 'authorization' },
      });
    const intercept = ({ request, response }: InterceptedCall) =>
      void (request.headers.origin && response.setHeader('access-control-allow-origin', '*'));
    await stage(router, { only: { server: { intercept } } });
    expect([await ask({ origin }), allowed(await preflight())]).toEqual([
      [200, null],
      [404, null],
    ]);

    await stage(
      router,
      { only: {} },
      { policy: { router: { cors: { allowOrigins: [origin] } } }, secrets: { clientKeys: ['key'] } },
    );
    const granted = await preflight();
    expect([...allowed(granted), granted.headers.get('access-control-allow-headers')]).toEqual([
      204,
      origin,
      'authorization',
    ]);
    expect([await ask({ origin, 'x-api-key': 'key' }), await ask({ origin })]).toEqual([
      [200, origin],
      [401, origin],
    ]);
    expect(await ask({ origin: `${origin}.other`, 'x-api-key': 'key' })).toEqual([200, null]);
  });
});

describe.each(Object.entries(urls).slice(0, 2))('%s, on a silent stream', (_, url) => {
  /** Starts a stream, and holds it until the caller has been sent something. */
  async function afterKeepAlive(then: string, opening = ROLE) {
    jest.replaceProperty(LIMITS as { silenceMs: number }, 'silenceMs', 50);
    let release = () => {};
    const models = await preferring(({ response }) => {
      release = () => void response.end(then);
      return response.writeHead(200, { 'content-type': 'text/event-stream' }).write(opening) || true;
    });
    const released = async () => {
      await eventually(() => models.first.counters.active === 1);
      release();
    };
    return { ...models, released };
  }

  it('sends keep-alives, and can still fail over after them', async () => {
    const { second, released } = await afterKeepAlive(event({ error: { message: 'engine died' } }));
    const reply = await post(`${url()}/chat/completions`, user('hi', { stream: true }));
    await released();
    const text = await reply.text();
    expect(text).toMatch(/^: keep-alive\n\n/);
    expect(text).toContain(`: x-signalbox-backend: ${second.name}\n`);
    expect(text).toMatch(/"All.*good.*\[DONE\]/s);
    expect(text).not.toContain('engine died');
  });

  it("raises a later refusal in OpenAI's SDK", async () => {
    const { second, released } = await afterKeepAlive(event({ error: { message: 'bad request', code: 400 } }));
    second.update({ intercept: refuses('bad request') });
    const stream = await new OpenAI({ baseURL: url(), apiKey: 'none' }).chat.completions.create(
      user('hi', { stream: true }) as any,
    );
    await released();
    await expect((stream as any)[Symbol.asyncIterator]().next()).rejects.toThrow('bad request');
  });

  it("goes unnoticed by Anthropic's SDK", async () => {
    const { released } = await afterKeepAlive('', typed('ping'));
    const stream = new Anthropic({ baseURL: url().replace('/v1', ''), apiKey: 'none' }).messages.stream(
      user('hi', { max_tokens: 9 }) as any,
    );
    await stream.emitted('connect');
    await released();
    expect(await stream.finalText()).toBe('All good');
  });

  it('relays a compressed stream as it is written', async () => {
    const gzip = createGzip();
    await preferring(({ response }) => {
      gzip.pipe(response.writeHead(200, { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' }));
      gzip.write(delta({ content: 'first' }), () => gzip.flush());
      return true;
    });
    const onText = () => void (gzip.writableEnded || gzip.end(END));
    expect(await httpCaller(url)(user('hi', { stream: true }), { onText })).toMatchObject({
      text: 'first',
      errors: [],
    });
  });
});

describe.each([
  ['chat/completions', delta({ reasoning_content: 'hm' }), delta({ content: 'a' }), END],
  [
    'responses',
    typed('response.output_item.added', { item: { type: 'reasoning' } }) +
      typed('response.reasoning_summary_text.delta'),
    typed('response.output_item.added', { item: { type: 'message' } }),
    typed('response.completed', { response: { output: [{}] } }),
  ],
  [
    'messages',
    typed('content_block_start', { content_block: { type: 'redacted_thinking', data: 'x' } }),
    typed('content_block_start', { content_block: { type: 'text', text: '' } }),
    typed('message_stop'),
  ],
])('the idle time-out on /%s', (path, reasoning, writing, end) => {
  it.each([
    ['waits for reasoning', reasoning, false],
    ['applies again once the answer has begun', reasoning + writing, true],
  ])('%s', async (_what, opening, isCut) => {
    const intercept = async ({ response }: InterceptedCall) => {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write(opening);
      if (!isCut) response.end(await sleep(400, end));
      return true;
    };
    await stage(router, { only: { timeouts: { idle: '100ms' }, server: { intercept } } });
    const reply = await post(`${router.url}/${path}`, user('hi', { input: 'hi', stream: true }));
    expect((await reply.text()).includes('no content for 100 ms')).toBe(isCut);
  });
});

it.each(['authorization', 'x-api-key'])('finds that a Messages server wants its key in %s alone', async (wanted) => {
  const sent: string[] = [];
  const answer = { type: 'message', content: [{ type: 'text', text: 'ok' }], stop_reason: 'end_turn' };
  const intercept = (call: InterceptedCall) => {
    sent.push(['authorization', 'x-api-key'].filter((name) => call.request.headers[name]).join());
    return (sent.at(-1) === wanted ? replies(200, answer) : refuses('Who are you?', 401))(call);
  };
  await stage(router, { only: { server: { intercept, apiKey: 'a-backend-key' } } });
  const ask = async () => (await post(`${router.url}/messages`, { ...user('hi'), max_tokens: 9 })).status;
  expect([await ask(), await ask()]).toEqual([200, 200]);
  expect(sent).toEqual(wanted === 'x-api-key' ? [wanted, wanted] : ['x-api-key', wanted, wanted]);
});
