import fc from 'fast-check';
import { testConfig } from '../../crds/config.fixture';
import { Refusal } from '../values/refusal';
import { addressOf } from './address';
import { readCall } from './call';
import type { Dialect } from './dialect';
import { chat, completions, embeddings, messages, responses } from './dialects';
import { rewriteBody } from './rewrite-body';

const config = testConfig({ small: { model: 'org/small' } });
const read = (body: unknown, dialect: Dialect = chat) =>
  readCall(dialect, Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)), { headers: {} }, config);
const question = [{ role: 'user', content: 'Why?' }];
const rewritten = (body: unknown, rewrite: object, dialect?: Dialect) =>
  rewriteBody(read(body, dialect), { backend: { model: 'm' }, addUsage: false, ...rewrite }).toString();

describe('reading', () => {
  it('finds the same question in every format', () => {
    const parts = (type: string) => [{ role: 'user', content: [{ type, text: 'Why?' }] }];
    const calls = [
      read({ messages: question }),
      read({ messages: parts('text') }),
      read({ prompt: 'Why?' }, completions),
      read({ input: 'Why?' }, responses),
      read({ input: parts('input_text') }, responses),
      read({ messages: parts('text') }, messages),
    ];
    for (const { request } of calls)
      expect(request).toMatchObject({ text: 'Why?', inputTokens: calls[0].request.inputTokens });
  });

  it('routes a tool result on the question that led to it', () => {
    const history = [
      ...question,
      { role: 'assistant', content: [{ type: 'tool_use', id: 't1', input: {} }] },
      { role: 'user', content: [{ type: 'tool_result', content: [{ type: 'image' }] }] },
    ];
    expect(read({ messages: history }, messages)).toMatchObject({
      prompt: { toolCallId: 't1' },
      request: { text: 'Why?', needs: ['vision'] },
    });
  });

  it('sees JSON mode in each format, and no need in an empty tool list', () => {
    expect(read({ messages: question, tools: [], response_format: { type: 'text' } }).request.needs).toEqual([]);
    expect(read({ messages: question, response_format: { type: 'json_object' } }).request.needs).toEqual(['json']);
    expect(read({ input: 'x', text: { format: { type: 'json_schema' } } }, responses).request.needs).toEqual(['json']);
  });

  it('counts every answer of a batch, and token ids exactly', () => {
    expect(read({ prompt: ['a', 'b', 'c'], n: 2 }, completions).request.answers).toBe(6);
    expect(read({ prompt: Array(500).fill(1) }, completions).prompt.otherTokens).toBe(500);
  });

  it.each([
    [completions, 'prompt'],
    [embeddings, 'input'],
  ])('pays for every input of a batch, and fits the longest (%#)', (dialect, field) => {
    const tokens = (...inputs: unknown[]) => read({ model: 'small', [field]: inputs }, dialect).request;
    const long = 'word '.repeat(1000);
    const alone = tokens(long).inputTokens;
    expect(tokens('hi', long, long).longestInputTokens).toBe(alone);
    expect(tokens('hi', long, long).inputTokens / alone).toBeCloseTo(2, 1);
    expect(tokens(Array(70).fill(1), Array(500).fill(1))).toMatchObject({ inputTokens: 573, longestInputTokens: 503 });
  });

  it('either reads any body or refuses it', () => {
    const fields = [
      'messages',
      'input',
      'prompt',
      'role',
      'content',
      'type',
      'text',
      'tools',
      'tool_calls',
      'n',
      'system',
      'stream_options',
    ];
    const words = fc.constantFrom(
      'user',
      'tool',
      'tool_result',
      'tool_use',
      'image',
      'function_call',
      null,
      1,
      -1,
      0.5,
      true,
    );
    const body = fc.oneof(
      fc.string({ unit: fc.constantFrom('{', '}', '[', ']', '"', '\\', ':', ',', 'a', ' ') }),
      fc.object({ key: fc.constantFrom(...fields), values: [words], maxDepth: 4 }),
      fc.array(fc.object({ key: fc.constantFrom(...fields), values: [words] })).map((items) => {
        const turns = items.map((item) => ({ role: 'user', ...item }));
        return { model: 'small', messages: turns, input: turns, prompt: turns };
      }),
    );
    const backend = { model: 'm', promptAdaptor: { system: 's', prefix: 'p' } };
    fc.assert(
      fc.property(body, fc.constantFrom(chat, completions, embeddings, responses, messages), (value, dialect) => {
        try {
          expect(JSON.parse(rewritten(value, { backend, addUsage: true, outputCap: 5 }, dialect)).model).toBe('m');
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
        }
      }),
      { seed: 3, numRuns: 1500 },
    );
  });
});

describe("vLLM's embedding requests", () => {
  const image = [{ role: 'user', content: [{ type: 'image_url', image_url: { url: 'data:,' } }] }];
  const embed = (fields: object) => read({ model: 'small', ...fields }, embeddings).request;

  it.each(['messages', 'input'])('may hold a conversation, or a batch of them, in %s', (field) => {
    expect(embed({ [field]: image })).toMatchObject({ needs: ['vision'], inputTokens: 259, maxOutputTokens: 0 });
    expect(embed({ [field]: [question, image] })).toMatchObject({ inputTokens: 264, longestInputTokens: 259 });
  });

  it('may ask for truncation', () => {
    expect(embed({ input: 'Why?', truncate_prompt_tokens: -1 }).truncates).toBe(true);
  });
});

describe('rewriting', () => {
  it("adds the usage option beside the caller's own stream options", () => {
    const body = { messages: question, stream_options: { include_usage: false, include_obfuscation: false } };
    expect(JSON.parse(rewritten(body, { addUsage: true })).stream_options).toEqual({
      include_usage: true,
      include_obfuscation: false,
    });
  });

  it('lowers the cap that the caller used, and never raises it', () => {
    const capped = (fields: object) => JSON.parse(rewritten({ messages: question, ...fields }, { outputCap: 50 }));
    expect(capped({}).max_tokens).toBe(50);
    expect(capped({ max_tokens: 10 }).max_tokens).toBe(10);
    expect(capped({ max_completion_tokens: 99 })).toEqual({
      model: 'm',
      messages: question,
      max_completion_tokens: 50,
    });
  });

  it('sends a lowered cap under both names, unless the server has refused the older one', () => {
    const capped = (renameCap: boolean) =>
      JSON.parse(rewritten({ messages: question, max_completion_tokens: 99 }, { outputCap: 50, renameCap }));
    expect(capped(false)).toMatchObject({ max_tokens: 50, max_completion_tokens: 50 });
    expect(capped(true)).toEqual({ model: 'm', messages: question, max_completion_tokens: 50 });
  });

  it('lowers a cap to what the window leaves, and keeps the thinking budget under it', () => {
    const body = { messages: question, max_tokens: 32_000, thinking: { type: 'enabled', budget_tokens: 31_999 } };
    const sent = (contextWindow: number) =>
      JSON.parse(rewritten(body, { backend: { model: 'm', contextWindow } }, messages));
    expect(sent(40_000)).toMatchObject(body);
    expect(sent(8192)).toMatchObject({ max_tokens: 7929, thinking: { budget_tokens: 3964 } });
  });

  it('removes translated thinking for a Messages backend, and keeps every digit of the call beside it', () => {
    const use = '{"type":"tool_use","id":"a","input":{"id":12345678901234567891}}';
    const body = (...blocks: string[]) =>
      `{"model":"auto","messages":[{"role":"assistant","content":[${blocks.join()}]}]}`;
    const call = read(body('{"type":"thinking","signature":"sbx1"}', use), messages);
    const sent = rewriteBody({ ...call, mayHaveTranslatedTurns: true }, { backend: { model: 'auto' } });
    expect(sent.toString()).toBe(body(use));
  });

  it('adapts a conversation so that each turn begins with the one before', () => {
    const backend = { model: 'm', promptAdaptor: { system: 'Be brief.', suffix: ' A:' } };
    const sent = (...turns: object[]) => JSON.parse(rewritten({ messages: turns }, { backend })).messages;
    const later = [{ role: 'assistant', content: 'So' }, { role: 'system', content: 'Late' }, ...question];
    expect(sent(...question, ...later).slice(0, 2)).toEqual(sent(...question));
  });

  it('adapts user messages and keeps the bytes of the others', () => {
    const backend = { model: 'm', promptAdaptor: { system: 'Be brief.', prefix: 'Q: ', suffix: ' A:' } };
    const earlier = '{"role":"assistant","n":12345678901234567890}';
    expect(rewritten(`{"messages":[${earlier},{"role":"user","content":"Why?"}]}`, { backend })).toBe(
      `{"messages":[{"role":"system","content":"Be brief."},${earlier},{"role":"user","content":"Q: Why? A:"}],"model":"m"}`,
    );
    expect(JSON.parse(rewritten({ messages: question }, { backend }, messages))).toMatchObject({
      system: 'Be brief.',
      messages: [{ content: 'Q: Why? A:' }],
    });
  });

  it("keeps the endpoint's path and query, and adds the caller's", () => {
    const call = { ...read({ messages: question }), context: { headers: {}, query: '?beta=true' } };
    expect(addressOf({ url: 'https://h/openai/v1?api-version=1', address: '' }, call)).toEqual({
      origin: 'https://h',
      path: '/openai/v1/chat/completions?api-version=1&beta=true',
    });
    expect(addressOf({ url: 'http://h:80', address: '' }, call)).toEqual({
      origin: 'http://h:80',
      path: '/chat/completions?beta=true',
    });
  });
});
