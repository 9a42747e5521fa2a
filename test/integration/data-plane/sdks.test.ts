// The official OpenAI and Anthropic clients, directly and through a real Envoy.
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { stopAll } from '../../harness';
import { delta, replies, ROLE, streams } from './scripted';
import { type InProcessRouter, metric, stage, startEnvoy, startTestRouter } from './stage';

let router: InProcessRouter;
let envoy: Record<string, string>;

beforeAll(async () => {
  router = await startTestRouter();
  envoy = await startEnvoy(router);
});
afterAll(stopAll);

const ANSWER = 'Grüße aus 東京 🚂';
const server = { behave: () => ({ text: ANSWER, inputTokens: 10 }) };
const messages = [{ role: 'user' as const, content: 'Hello' }];

async function collect<T>(stream: AsyncIterable<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of stream) items.push(item);
  return items;
}

describe.each([
  ['the HTTP port', () => router.url],
  ['Envoy', () => envoy['full duplex']],
])('through %s', (_, url) => {
  const openai = () => new OpenAI({ baseURL: url(), apiKey: 'unused', maxRetries: 0 });
  const anthropic = () => new Anthropic({ baseURL: url().replace(/\/v1$/, ''), apiKey: 'unused', maxRetries: 0 });

  it('answers a chat completion, and takes its feedback once', async () => {
    const { only } = await stage(router, { only: { server } });
    const { data, response } = await openai().chat.completions.create({ model: 'auto', messages }).withResponse();
    expect(data.choices[0].message.content).toBe(ANSWER);
    expect(response.headers.get('x-signalbox-backend')).toBe(only.name);

    const decision = response.headers.get('x-signalbox-decision')!;
    const feedback = (body: object) => openai().post('/feedback', { body });
    await expect(feedback({ decision, quality: 2 })).rejects.toMatchObject({ status: 400, param: 'quality' });
    const forged = decision.slice(0, 20) + (decision[20] === 'A' ? 'B' : 'A') + decision.slice(21);
    await expect(feedback({ decision: forged, good: true })).rejects.toMatchObject({
      status: 404,
      code: 'unknown_decision',
    });
    await feedback({ decision, good: true });
    await expect(feedback({ decision, good: true })).rejects.toMatchObject({ status: 409 });
  });

  it('shows usage in a stream only to a caller who asked for it', async () => {
    await stage(router, { only: { server } });
    const plain = await collect(await openai().chat.completions.create({ model: 'auto', messages, stream: true }));
    expect(plain.map((chunk) => chunk.choices[0].delta.content ?? '').join('')).toBe(ANSWER);
    expect(plain.filter((chunk) => 'usage' in chunk)).toEqual([]);
    const stream_options = { include_usage: true };
    const counted = await collect(
      await openai().chat.completions.create({ model: 'auto', messages, stream: true, stream_options }),
    );
    expect(counted.at(-1)).toMatchObject({ choices: [], usage: { prompt_tokens: 10, completion_tokens: 4 } });
  });

  it('serves completions and responses, streamed or not, and books them', async () => {
    const { only } = await stage(router, { only: { server } });
    expect((await openai().completions.create({ model: 'auto', prompt: 'Hello' })).choices[0].text).toBe(ANSWER);
    const pieces = await collect(await openai().completions.create({ model: 'auto', prompt: 'Hello', stream: true }));
    expect(pieces.map(({ choices }) => choices[0].text).join('')).toBe(ANSWER);
    expect((await openai().responses.create({ model: 'auto', input: 'Hello' })).output_text).toBe(ANSWER);
    const events = await collect(await openai().responses.create({ model: 'auto', input: 'Hello', stream: true }));
    expect(events.map((event) => (event.type === 'response.output_text.delta' ? event.delta : '')).join('')).toBe(
      ANSWER,
    );
    expect(await metric(router, 'tokens_total', only.name)).toBe(4 * 14);
  });

  it('serves embeddings only from a named backend', async () => {
    const { dear } = await stage(router, { cheap: { price: 1 }, dear: { price: 9 } });
    await expect(openai().embeddings.create({ model: 'auto', input: 'Hello' })).rejects.toMatchObject({
      status: 400,
      param: 'model',
    });
    for (const model of [dear.name, 'org/dear']) {
      expect((await openai().embeddings.create({ model, input: ['a', 'b'] })).data).toHaveLength(2);
    }
    expect(dear.counters.requests).toBe(2);
  });

  it('lists models to both clients', async () => {
    const { only } = await stage(router, { only: {} });
    const expected = ['auto', expect.stringMatching(/^chat/), only.name];
    expect((await collect(openai().models.list())).map(({ id }) => id)).toEqual(expected);
    expect((await collect(anthropic().models.list())).map(({ id }) => id)).toEqual(expected);
    expect((await openai().models.retrieve(only.name)).id).toBe(only.name);
  });

  it('sends Anthropic messages to the backends that speak them', async () => {
    const { speaks, silent } = await stage(router, {
      silent: { price: 1, apis: ['chat'] },
      lacking: { price: 2, server: { intercept: replies(404, { detail: 'Not Found' }) } },
      speaks: { price: 9, server },
    });
    const request = { model: 'auto', max_tokens: 100, system: 'Be brief.', messages };
    expect((await anthropic().messages.create(request)).content).toMatchObject([{ text: ANSWER }]);
    expect(await anthropic().messages.stream(request).finalText()).toBe(ANSWER);
    expect(silent.counters.requests).toBe(0);
    expect(await metric(router, 'tokens_total', speaks.name)).toBe(2 * 14);
  });

  it("raises each client's own errors", async () => {
    const { only } = await stage(router, { only: { server: { intercept: streams([ROLE, delta({ content: 'a' })]) } } });
    const cut = await openai().chat.completions.create({ model: 'auto', messages, stream: true });
    await expect(collect(cut)).rejects.toBeInstanceOf(OpenAI.APIError);

    await expect(anthropic().messages.create({ model: 'nope', max_tokens: 1, messages })).rejects.toMatchObject({
      status: 404,
      error: { type: 'error', error: { type: 'not_found_error' } },
    });
    only.update({ intercept: replies(429, { error: { message: 'slow down', code: 429 } }) });
    await expect(anthropic().messages.create({ model: 'auto', max_tokens: 1, messages })).rejects.toMatchObject({
      status: 429,
      error: { type: 'error', error: { type: 'rate_limit_error' } },
    });
  });
});
