// What translation does between the caller and the backend. The mappings themselves are tested beside their code.
import { createOpenAI } from '@ai-sdk/openai';
import Anthropic from '@anthropic-ai/sdk';
import { streamText } from 'ai';
import type { InterceptedCall } from '../../../cli/simulated-model/options';
import { stopAll } from '../../harness';
import { delta, replies, ROLE, streams } from './scripted';
import { type BackendPlan, ENVOY_MODES, type InProcessRouter, stage, startEnvoy, startTestRouter } from './stage';

let router: InProcessRouter;
let envoy: Record<string, string>;

beforeAll(async () => {
  router = await startTestRouter();
  envoy = await startEnvoy(router);
});
afterAll(stopAll);

const policy = { translateApis: true };
const hello = { model: 'auto', max_tokens: 50, messages: [{ role: 'user' as const, content: 'Hello' }] };
const ok = { behave: () => ({ text: 'Grüße 🚂', inputTokens: 10 }) };
const chatOnly = (server: BackendPlan['server'] = ok) => ({ price: 1, apis: ['chat'], server });

async function post(url: string, body: object) {
  const reply = await fetch(url, { method: 'POST', body: JSON.stringify(body) });
  return { status: reply.status, backend: reply.headers.get('x-signalbox-backend'), text: await reply.text() };
}

/** A server that keeps what it is sent, and refuses what `complain` objects to. */
function recording(complain: (call: InterceptedCall) => [number, string] | false = () => false) {
  const seen: { url: string; body: any }[] = [];
  const intercept = (call: InterceptedCall) => {
    seen.push({ url: call.request.url!, body: call.body });
    const complaint = complain(call);
    return complaint && replies(complaint[0], { error: { message: complaint[1] } })(call);
  };
  return { seen, server: { ...ok, intercept } };
}

describe.each<[string, () => string]>([
  ['the HTTP port', () => router.url],
  ...Object.keys(ENVOY_MODES).map((mode): [string, () => string] => [`Envoy, ${mode}`, () => envoy[mode]]),
])('through %s', (_, url) => {
  const anthropic = () => new Anthropic({ baseURL: url().replace(/\/v1$/, ''), apiKey: 'unused', maxRetries: 0 });

  it("answers whole and streamed, with the backend's token counts", async () => {
    await stage(router, { only: chatOnly() }, { policy });
    const expected = { content: [{ text: 'Grüße 🚂' }], usage: { input_tokens: 10, output_tokens: 2 } };
    expect(await anthropic().messages.create(hello)).toMatchObject(expected);
    expect(await anthropic().messages.stream(hello).finalMessage()).toMatchObject(expected);
  });

  it("gives errors in the caller's shape, before the stream and within it", async () => {
    const refusal = replies(400, { error: { message: 'temperature must be at most 2' } });
    const { only } = await stage(router, { only: chatOnly({ intercept: refusal }) }, { policy });
    await expect(anthropic().messages.create(hello)).rejects.toMatchObject({
      status: 400,
      error: { type: 'error', error: { type: 'invalid_request_error', message: expect.stringContaining('at most 2') } },
    });
    only.update({
      intercept: streams([ROLE, delta({ content: 'Hal' }), 'data: {"error":{"message":"Out of memory"}}\n\n']),
    });
    await expect(anthropic().messages.stream(hello).finalMessage()).rejects.toThrow('Out of memory');
  });

  it('sends a plainer request to a server that refuses a hint or a late system message, and remembers', async () => {
    const { seen, server } = recording(({ body }: any) => {
      if (body.reasoning_effort) return [400, 'Unrecognized request argument supplied: reasoning_effort'];
      return body.messages.at(-1).role === 'system' && [400, 'System message must be at the beginning.'];
    });
    await stage(router, { only: chatOnly(server) }, { policy });
    const body = {
      ...hello,
      output_config: { effort: 'high' },
      messages: [...hello.messages, { role: 'system', content: 'Env' }],
    };
    expect((await post(`${url()}/messages`, body)).status).toBe(200);
    seen.length = 0;
    expect((await post(`${url()}/messages`, body)).status).toBe(200);
    expect(seen).toMatchObject([
      { body: { messages: [{ role: 'user', content: 'Hello\n\n<system>\nEnv\n</system>' }] } },
    ]);
  });
});

it("is off by default, and leaves a backend of the caller's API the caller's own fields", async () => {
  const { seen, server } = recording();
  await stage(router, { only: chatOnly() });
  expect((await post(`${router.url}/messages`, hello)).status).toBe(400);
  await stage(router, { only: { apis: ['chat', 'messages'], server } }, { policy });
  await post(`${router.url}/messages`, { ...hello, metadata: { user_id: 'u' } });
  expect(seen).toEqual([{ url: '/v1/messages', body: { ...hello, model: 'org/only', metadata: { user_id: 'u' } } }]);
});

it('keeps what it cannot translate off a chat backend, and says why when there is no other', async () => {
  const search = { model: 'auto', input: 'News?', tools: [{ type: 'web_search' }] };
  const { cheap, full } = await stage(router, { cheap: chatOnly(), full: { price: 9 } }, { policy });
  expect((await post(`${router.url}/responses`, search)).backend).toBe(full.name);
  const pinned = await post(`${router.url}/responses`, { ...search, model: cheap.name });
  expect(pinned).toMatchObject({ status: 400, text: expect.stringContaining("'tools[0]' is of type web_search") });
});

it('finds out that a backend which lists no APIs only speaks chat', async () => {
  const { seen, server } = recording(({ request }) => !request.url!.includes('chat') && [404, 'Not Found']);
  await stage(router, { only: { server } }, { policy });
  for (let sent = 0; sent < 2; sent++) expect((await post(`${router.url}/messages?beta=true`, hello)).status).toBe(200);
  expect(seen.map(({ url }) => url)).toEqual([
    '/v1/messages?beta=true',
    '/v1/chat/completions',
    '/v1/chat/completions',
  ]);
});

it('asks another backend when a reply cannot be translated, and does not eject the first', async () => {
  const message = { tool_calls: [{ id: 'a', function: { name: 'f', arguments: '{"x":' } }] };
  const intercept = replies(200, { choices: [{ message, finish_reason: 'tool_calls' }] });
  const { cheap, full } = await stage(router, { cheap: chatOnly({ intercept }), full: { price: 9 } }, { policy });
  for (let sent = 0; sent < 8; sent++) expect((await post(`${router.url}/messages`, hello)).backend).toBe(full.name);
  cheap.update({ intercept: undefined });
  expect((await post(`${router.url}/messages`, { ...hello, temperature: 0.5 })).backend).toBe(cheap.name);
});

it('keeps a conversation with translated thinking on its backend', async () => {
  const message = { reasoning_content: 'Hmm', content: 'Hi' };
  const intercept = replies(200, { choices: [{ message, finish_reason: 'stop' }] });
  const { dear } = await stage(router, { cheap: { price: 0.1 }, dear: chatOnly({ intercept }) }, { policy });
  const first = { ...hello, thinking: { type: 'adaptive' } };
  const { content } = JSON.parse((await post(`${router.url}/messages`, { ...first, model: dear.name })).text);
  const messages = [{ role: 'user', content: 'Shortened' }, { role: 'assistant', content }, ...hello.messages];
  expect((await post(`${router.url}/messages`, { ...first, messages })).backend).toBe(dear.name);
});

it('says that a translated response is not stored', async () => {
  await stage(router, { only: chatOnly() }, { policy });
  const { id, store } = JSON.parse((await post(`${router.url}/responses`, { input: 'Hello' })).text);
  expect([store, (await fetch(`${router.url}/responses/${id}`)).status]).toEqual([false, 404]);
  const next = await post(`${router.url}/responses`, { input: 'More', previous_response_id: id });
  expect(next).toMatchObject({ status: 400, text: expect.stringContaining('store: true') });
});

it("reports a stream that is cut short in a form that Vercel's SDK reads", async () => {
  await stage(
    router,
    { only: chatOnly({ intercept: streams([ROLE, delta({ content: 'Hal' })], 'break') }) },
    { policy },
  );
  const errors: unknown[] = [];
  const model = createOpenAI({ baseURL: router.url, apiKey: 'unused' }).responses('auto');
  await streamText({ model, prompt: 'Hello', onError: ({ error }) => void errors.push(error) }).consumeStream();
  expect(errors).toMatchObject([{ code: 'upstream_error' }]);
});
