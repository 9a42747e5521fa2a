// Errors, silences and caps, in the forms that agents act on.
import { createOpenAI } from '@ai-sdk/openai';
import { streamText } from 'ai';
import OpenAI from 'openai';
import { LIMITS } from '../../../router-sidecar/apis/limits';
import { stopAll } from '../../harness';
import { delta, END, event, replies, ROLE, streams } from './scripted';
import { type BackendPlan, type InProcessRouter, metric, stage, startTestRouter } from './stage';

let router: InProcessRouter;

beforeAll(async () => {
  router = await startTestRouter();
});
afterEach(() => jest.restoreAllMocks());
afterAll(stopAll);

const hello = { model: 'auto', max_tokens: 50, messages: [{ role: 'user', content: 'Hello' }] };
const streamed = { model: 'auto', input: 'Hello', stream: true };
const CODEX = { originator: 'codex_cli_rs' };
const typed = (type: string, fields = {}) => `event: ${type}\n${event({ type, ...fields })}`;
const only = (intercept: NonNullable<BackendPlan['server']>['intercept'], spec = {}, policy = {}) =>
  stage(router, { only: { server: { intercept }, ...spec } }, { policy: { translateApis: true, ...policy } });
const CHAT = { apis: ['chat'] };

async function post(route: string, body: object, headers = {}) {
  const reply = await fetch(`${router.url}/${route}`, { method: 'POST', body: JSON.stringify(body), headers });
  const text = await reply.text();
  const events = (text.match(/(?<=^data: )\{.*/gm) ?? []).map((data) => JSON.parse(data));
  return { status: reply.status, text, events };
}

describe('an overflow', () => {
  it.each([
    "This model's maximum context length is 8192 tokens.",
    'the prompt is longer than the context length',
    'Your request exceeded model token limit',
    'Range of input length should be [1, 30720]',
  ])("that is worded %j has each API's own sign", async (message) => {
    await only(replies(400, { type: 'error', error: { message, code: 400 } }));
    expect((await post('responses', { input: 'Hello' })).text).toContain('"code":"context_length_exceeded"');
    expect((await post('messages', hello)).text).toContain('prompt is too long');
  });

  it.each([
    ['the backend', {}],
    ['the router', { contextWindow: 2 }],
  ])('that %s finds reaches Codex as a failed response, and others as a 400', async (_, spec) => {
    await only(replies(400, { error: { message: 'Input is too long.' } }), spec);
    const { status, events } = await post('responses', streamed, CODEX);
    expect([status, events.at(-1).response.error.code]).toEqual([200, 'context_length_exceeded']);
    expect((await post('responses', streamed)).status).toBe(400);
  });
});

describe('a request that every backend refuses', () => {
  const input = [
    { type: 'reasoning', summary: [{ text: 'Hmm' }] },
    { type: 'function_call', call_id: 'a', name: 'f', arguments: '' },
  ];
  const laden = { input, text: { verbosity: 'low' }, reasoning: { effort: 'none' } };
  const everything = 'reasoning_content, `reasoning`, reasoning_effort, chat_template_kwargs, verbosity, tool_call_id';

  it.each([
    ['chat/completions', 'No.', 2, hello],
    ['responses', 'No.', 2, { input: 'Hello' }],
    ['chat/completions', 'That is not supported.', 4, hello],
    ['responses', `Not supported: ${everything}`, 4 + 8, laden],
  ])('on %s with %j costs %i calls', async (route, message, calls, body) => {
    const plan = { ...CHAT, server: { intercept: replies(400, { error: { message } }) } };
    const pool = await stage(
      router,
      { a: plan, b: plan, c: plan, d: plan, e: plan },
      { policy: { translateApis: true } },
    );
    expect(await post(route, body)).toMatchObject({ status: 400, text: expect.stringContaining(message) });
    expect(Object.values(pool).reduce((sum, { counters }) => sum + counters.requests, 0)).toBe(calls);
  });
});

it('says when to come back to a caller whose only backend is unavailable', async () => {
  await only(({ response }) => !!response.writeHead(503).end('Service Unavailable'));
  const reply = await fetch(`${router.url}/chat/completions`, { method: 'POST', body: JSON.stringify(hello) });
  expect([reply.status, reply.headers.get('retry-after')]).toEqual([503, '2']);
});

const opening =
  typed('response.created', { response: { id: 'resp_1' } }) + typed('response.output_text.delta', { delta: 'a' });
const limited = { code: 'rate_limit_exceeded', message: 'Slow down' };

it.each([
  ['a translated stream', CHAT, [delta({ content: 'a' }), event({ error: limited })], 'upstream_error'],
  ["the backend's own", {}, [opening, typed('error', { ...limited, sequence_number: 2 })], limited.code],
  ['one that has its own', {}, [opening, typed('response.failed', { response: { error: limited } })], limited.code],
  ['one that just stops', {}, [opening], 'upstream_error'],
])('ends %s with one response.failed', async (_, spec, pieces, code) => {
  await only(streams(pieces), spec);
  const { events } = await post('responses', streamed);
  expect(events.filter(({ type }) => type === 'response.failed')).toEqual([events.at(-1)]);
  expect(events.at(-1).response.error.code).toBe(code);
});

describe('a silent stream', () => {
  const comments = Array(5).fill(': working\n\n');

  beforeEach(async () => {
    jest.replaceProperty(LIMITS as { silenceMs: number }, 'silenceMs', 10);
    await only(streams([ROLE, ...comments, delta({ content: 'a' }), ...comments, END]), CHAT);
  });

  it('gets events that reset an idle timer', async () => {
    const types = async (...call: Parameters<typeof post>) =>
      (await post(...call)).events.map(({ type }) => type).join(' ');
    expect(await types('responses', streamed)).toMatch(/^response.created .*delta keepalive/);
    expect(await types('responses', streamed, CODEX)).toMatch(/^keepalive/);
    expect(await types('messages', { ...hello, stream: true })).toMatch(/^ping .*delta ping/);
  });

  it("is read whole by OpenAI's and Vercel's SDKs", async () => {
    const settings = { baseURL: router.url, apiKey: 'unused' };
    const stream = new OpenAI(settings).responses.stream({ model: 'auto', input: 'Hello' });
    expect(await stream.finalResponse()).toMatchObject({ output: [{ content: [{ text: 'a' }] }] });
    const onError = jest.fn();
    expect(await streamText({ model: createOpenAI(settings).responses('auto'), prompt: 'Hello', onError }).text).toBe(
      'a',
    );
    expect(onError).not.toHaveBeenCalled();
  });
});

it("ends a stream that runs past the budget's cap", async () => {
  const tokens = Array(200).fill(delta({ content: 'word ' }).repeat(20));
  const { only: backend } = await only(streams([...tokens, END]), { price: 1000 }, { budget: { usd: 0.1 } });
  const { text, events } = await post('chat/completions', { ...hello, max_tokens: 5000, stream: true });
  expect([events.at(-1).choices[0].finish_reason, text.endsWith('[DONE]\n\n')]).toEqual(['length', true]);
  expect(await metric(router, 'tokens_total', backend.name, 'output')).toBeLessThan(1000);
});

it('passes on embeddings that come as bytes', async () => {
  const { only: backend } = await only(
    ({ response }) => !!response.writeHead(200, { 'content-type': 'application/octet-stream' }).end('1234'),
  );
  const reply = await post('embeddings', { model: backend.name, input: 'Hello', encoding_format: 'bytes' });
  expect(reply).toMatchObject({ status: 200, text: '1234' });
});
