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

  it('adapts the last user message and keeps the bytes of the others', () => {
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
