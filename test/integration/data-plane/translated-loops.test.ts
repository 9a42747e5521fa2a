// Whatever the router gave a client must be accepted on its next turn, by whichever backend serves that turn.
import Anthropic from '@anthropic-ai/sdk';
import fc from 'fast-check';
import OpenAI from 'openai';
import type { InterceptedCall } from '../../../cli/simulated-model/options';
import { testConfig } from '../../../crds/config.fixture';
import { startModel, stopAll } from '../../harness';
import { replies } from './scripted';
import { type InProcessRouter, startTestRouter } from './stage';
import { type Answer, serveStrictly, STRICT_BACKENDS } from './strict-backends';

interface Turn {
  /** The only backend that is up. */
  backend: string;
  answer: Answer;
  stream: boolean;
  /** Whether the user speaks after the results. */
  interrupts: boolean;
}

/** Sends a turn, adds the reply and the tools' results to its history, and gives the names of the tools that were called. */
type Client = (turn: Turn, reasoning: string | undefined, history: any[]) => Promise<string[]>;

const TOOLS = ['read', 'files.list', `mcp__${'warehouse_'.repeat(7)}orders`];
const schema = { type: 'object' as const };
const goOn = { role: 'user', content: 'Go on' };

let router: InProcessRouter;
let modelUrl: string;
let current: Turn;
let conversation = 0;

beforeAll(async () => {
  router = await startTestRouter();
  const intercept = (call: InterceptedCall) =>
    call.body.model === current.backend ? serveStrictly(current.backend, current.answer, call) : replies(502, {})(call);
  modelUrl = (await startModel({ intercept })).url;
});
afterAll(stopAll);

/** New backends, of which the router has learned nothing. */
async function freshPool() {
  conversation++;
  const spec = (model: string) => ({
    model,
    url: modelUrl,
    apis: model === 'native' ? ['messages', 'responses'] : ['chat'],
  });
  const backends = Object.fromEntries(STRICT_BACKENDS.map((name) => [`${name}-${conversation}`, spec(name)]));
  const policy = { translateApis: true, retry: { maxAttempts: STRICT_BACKENDS.length } };
  await router.apply(testConfig(backends, policy, `chat-${conversation}`), { backendKeys: {} });
}

const messagesClient: Client = async ({ stream, interrupts }, reasoning, messages) => {
  const client = new Anthropic({ baseURL: router.url.replace(/\/v1$/, ''), apiKey: 'unused', maxRetries: 0 });
  const thinking: any =
    reasoning && (reasoning === 'none' ? { type: 'disabled' } : { type: 'enabled', budget_tokens: 1024 });
  const tools = TOOLS.map((name) => ({ name, input_schema: schema }));
  const body = { model: 'auto', max_tokens: 2000, thinking, tools, messages };
  const { content } = await (stream ? client.messages.stream(body).finalMessage() : client.messages.create(body));
  const calls = content.filter((block) => block.type === 'tool_use');
  const results = calls.map(({ id }) => ({ type: 'tool_result', tool_use_id: id, content: 'Done' }));
  messages.push({ role: 'assistant', content });
  if (calls.length > 0) messages.push({ role: 'user', content: results });
  if (calls.length === 0 || interrupts) messages.push(goOn);
  return calls.map(({ name }) => name);
};

const responsesClient =
  (keepsIds: boolean): Client =>
  async ({ stream, interrupts }, effort, input) => {
    const { responses } = new OpenAI({ baseURL: router.url, apiKey: 'unused', maxRetries: 0 });
    const tools = TOOLS.map((name) => ({ type: 'function' as const, name, parameters: schema, strict: false }));
    const body: any = { model: 'auto', store: false, reasoning: { effort }, tools, input };
    const { output } = await (stream ? responses.stream(body).finalResponse() : responses.create(body));
    const calls = output.filter((item) => item.type === 'function_call');
    const run = calls.filter(({ status }) => status !== 'incomplete');
    input.push(...output.map((item) => (keepsIds ? item : { ...item, id: undefined })));
    input.push(...run.map(({ call_id }) => ({ type: 'function_call_output', call_id, output: 'Done' })));
    if (run.length === 0 || interrupts) input.push(goOn);
    return calls.map(({ name }) => name);
  };

const turns = (...jsons: string[]) => {
  const tool = fc.oneof(fc.nat(TOOLS.length - 1), fc.constant('made up<|name|>'));
  const answer = fc.record({
    thinks: fc.boolean(),
    text: fc.constantFrom('', 'On it'),
    calls: fc.array(fc.record({ tool, json: fc.constantFrom('{"path":"a"}', '', ...jsons) }), { maxLength: 3 }),
    cut: fc.boolean(),
  });
  const turn = fc.record({
    backend: fc.constantFrom(...STRICT_BACKENDS),
    answer: answer.filter(({ text, calls, cut }) => text !== '' || calls.length > 0 || cut),
    stream: fc.boolean(),
    interrupts: fc.boolean(),
  });
  return fc.array(turn, { minLength: 3, maxLength: 5 });
};
const BROKEN = ['{"path": "notes/to', '[1]'];

// On Messages, broken arguments fail their own turn, so they never reach a history.
it.each([
  ['Messages', messagesClient, turns()],
  ['Responses', responsesClient(true), turns(...BROKEN)],
  ['Responses, from a client that drops item ids', responsesClient(false), turns(...BROKEN)],
])(
  'finishes any tool loop on %s that fails over between strict backends',
  async (_, client, loops) => {
    const property = fc.asyncProperty(loops, fc.constantFrom(undefined, 'none', 'high'), async (loop, reasoning) => {
      await freshPool();
      const history = [{ role: 'user', content: `Task ${conversation}` }];
      for (const turn of loop) {
        const isNative = turn.backend === 'native';
        current = { ...turn, stream: turn.stream && !isNative };
        const names = await client(current, reasoning, history);
        const called = turn.answer.calls.map(({ tool }) => TOOLS[tool as number] ?? expect.stringMatching(/^\w+$/));
        expect(names).toEqual(isNative ? [TOOLS[0]] : called);
      }
    });
    await fc.assert(property, { seed: 21, numRuns: 40 });
  },
  60_000,
);
