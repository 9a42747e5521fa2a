import OpenAI from 'openai';
import { backendManifest, eventually, policyManifest, startLlamaServer, startPrometheus, startServe } from '../harness';
import { stopAll, type TestRouter } from '../harness';

const messages = [{ role: 'user' as const, content: 'What is the capital of France?' }];
// Without sampling or the prompt cache, the model says the same every time.
const question = { model: 'auto', messages, temperature: 0, max_tokens: 12, cache_prompt: false };
let llama: Awaited<ReturnType<typeof startLlamaServer>>;
let router: TestRouter;
let client: OpenAI;

beforeAll(async () => {
  llama = await startLlamaServer({ contextWindow: 4096 });
  const prometheus = await startPrometheus({ targets: [llama.address], scrapeInterval: '2s' });
  const backend = backendManifest('llama', { url: llama.url, model: llama.model, engine: 'llamacpp', price: 1e6 });
  const args = ['--prometheus-interval', '250ms'];
  router = await startServe({ manifests: [backend, policyManifest()], prometheus: prometheus.url, args });
  client = new OpenAI({ baseURL: router.url, apiKey: 'none', maxRetries: 0 });
});
afterAll(stopAll);

it('answers through the router, streaming and not, and is charged by its own count of tokens', async () => {
  const direct = await new OpenAI({ baseURL: llama.url, apiKey: 'none' }).chat.completions.create(question);
  const answer = direct.choices[0].message.content;
  const { data, response } = await client.chat.completions.create(question).withResponse();
  expect(response.headers.get('x-signalbox-backend')).toBe('llama');
  expect(data.choices[0].message.content).toBe(answer);

  const pieces: string[] = [];
  for await (const chunk of await client.chat.completions.create({ ...question, stream: true })) {
    pieces.push(chunk.choices[0].delta.content ?? '');
  }
  expect(pieces.filter(Boolean).length).toBeGreaterThan(3);
  expect(pieces.join('')).toBe(answer);
  // A token costs a dollar.
  expect(await router.metric('signalbox_period_spend_usd')).toBeCloseTo(2 * direct.usage!.total_tokens);
});

it("passes on the server's refusal of a prompt that is too long", async () => {
  const { status, text } = await router.chat('one two three '.repeat(2000));
  expect([status, text]).toEqual([400, expect.stringContaining('context')]);
});

it('has its queue read through Prometheus', async () => {
  const leaving = new AbortController();
  const body = JSON.stringify({ prompt: 'Once', max_tokens: 4000, ignore_eos: true, stream: true });
  for (let count = 0; count < 3; count++) {
    fetch(`${llama.url}/completions`, { method: 'POST', body, signal: leaving.signal })
      .then((reply) => reply.text())
      .catch(() => undefined);
  }
  const depthIs = (depth: number) =>
    eventually(async () => expect(await router.metric('signalbox_backend_queue_depth')).toBe(depth), {
      timeoutMs: 60_000,
      intervalMs: 250,
    });
  await depthIs(2);
  leaving.abort();
  await depthIs(0);
});
