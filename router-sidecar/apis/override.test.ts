import { testConfig } from '../../crds/config.fixture';
import { limitsAt } from '../values/output-limits';
import { adaptationFor } from './adaptation';
import { readCall } from './call';
import type { Dialect } from './dialect';
import { chat, completions, embeddings, messages, responses } from './dialects';
import { upstreamHeaders } from './headers';
import { type Rewrite, rewriteBody } from './rewrite-body';

const config = testConfig(
  {
    base: { model: 'org/m', apis: ['chat'] },
    low: { variantOf: 'base', request: { body: { reasoning_effort: 'low' } } },
    tuned: { variantOf: 'base', model: 'lora' },
    'tuned-low': { variantOf: 'base', model: 'lora', request: { body: { reasoning_effort: 'low' } } },
  },
  { translateApis: true },
);
const ASKED = { model: 'base', messages: [{ role: 'user', content: 'hi' }], input: 'hi', prompt: 'hi' };
const read = (dialect: Dialect, body: object | string, headers = {}) =>
  readCall(dialect, Buffer.from(typeof body === 'string' ? body : JSON.stringify(body)), { headers }, config);

/** The members that are sent besides the model and the prompt. */
function sent(dialect: Dialect, fields: object, body: Record<string, unknown>, more?: Partial<Rewrite>) {
  const raw = rewriteBody(read(dialect, { ...ASKED, ...fields }), {
    backend: { model: 'm', request: { body } },
    ...more,
  });
  return Object.fromEntries(Object.entries(JSON.parse(raw.toString())).filter(([name]) => !(name in ASKED)));
}

it('merges objects, replaces lists, removes by null, and keeps the bytes of the rest', () => {
  const call = read(chat, '{"messages":[{"role":"user"}],"a": {"n":12345678901234567890,"x":1},"b":[1],"c":2,"d":3}');
  const body = { a: { x: null, y: { z: 1, gone: null } }, b: [null], c: null, d: { e: 1 } };
  expect(rewriteBody(call, { backend: { model: 'm', request: { body } } }).toString()).toBe(
    '{"messages":[{"role":"user"}],"a":{"n":12345678901234567890,"y":{"z":1}},"b":[null],"d":{"e":1},"model":"m"}',
  );
});

describe.each([{ reasoning_effort: 'low' }, { reasoning: { effort: 'low' } }, { output_config: { effort: 'low' } }])(
  'the effort in %j',
  (patch) => {
    it("wins over the caller's, under each API's own name", () => {
      expect(sent(chat, { reasoning_effort: 'high', reasoning: { effort: 'high', exclude: true } }, patch)).toEqual({
        reasoning_effort: 'low',
        reasoning: { exclude: true },
      });
      expect(sent(responses, { reasoning: { effort: 'high', summary: 'auto' } }, patch)).toEqual({
        reasoning: { effort: 'low', summary: 'auto' },
      });
      expect(sent(messages, {}, patch)).toEqual({ output_config: { effort: 'low' } });
    });

    it('reaches a translated request', () => {
      const call = read(responses, { input: 'hi', reasoning: { effort: 'high' } });
      const { translated } = adaptationFor(call, { config: config.backends[0], adaptations: new Set() });
      const body = rewriteBody(translated!, { backend: { model: 'm', request: { body: patch } } });
      expect(JSON.parse(body.toString())).toEqual({ model: 'm', messages: ASKED.messages, reasoning_effort: 'low' });
    });
  },
);

it('turns thinking off on Messages, which has no effort of none', () => {
  const thinking = { type: 'enabled', budget_tokens: 2000 };
  expect(sent(messages, { thinking }, { reasoning_effort: 'none' })).toEqual({ thinking: { type: 'disabled' } });
});

it("sends a cap under each API's own name, over the caller's and under the budget's", () => {
  const cap = { max_tokens: 500 };
  expect(sent(chat, { max_completion_tokens: 10 }, cap)).toEqual(cap);
  expect(sent(chat, { max_tokens: 10 }, { max_completion_tokens: 500 })).toEqual({ max_completion_tokens: 500 });
  expect(sent(chat, {}, cap, { renameCap: true })).toEqual({ max_completion_tokens: 500 });
  expect(sent(responses, {}, cap)).toEqual({ max_output_tokens: 500 });
  expect(sent(completions, {}, { max_output_tokens: 500 })).toEqual(cap);
  expect(sent(chat, { max_tokens: 10 }, cap, { outputCap: 50 })).toEqual({ max_tokens: 50 });
  expect(sent(chat, { max_tokens: 10 }, { max_tokens: null }, { outputCap: 50 })).toEqual({ max_tokens: 50 });
});

it('counts tokens with only what changes the prompt, and patches embeddings as written', () => {
  const patch = { temperature: 0, max_tokens: 5, reasoning_effort: 'low', system: 'Be brief.' };
  expect(sent(messages, {}, patch, { counts: true })).toEqual({
    output_config: { effort: 'low' },
    system: 'Be brief.',
  });
  expect(sent(embeddings, {}, { dimensions: 8 })).toEqual({ dimensions: 8 });
});

it.each([
  [{ temperature: 0 }, { maxOutputTokens: 10 }],
  [
    { max_output_tokens: 500, thinking_token_budget: 100 },
    { maxOutputTokens: 500, thinkingTokens: 100 },
  ],
  [{ max_tokens: null }, {}],
])('under %j, a caller who allows 10 tokens has the limits %j', (body, limits) => {
  expect(limitsAt({ maxOutputTokens: 10 }, { request: { body } })).toEqual(limits);
});

it.each([
  [undefined, { 'x-api-key': 'secret' }],
  ['API-Key', { 'api-key': 'secret' }],
  ['Authorization', { authorization: 'Bearer secret' }],
])('with the apiKeyHeader %s, the key goes in %j', (apiKeyHeader, carried) => {
  const backend = { ...config.backends[0], apiKeyHeader, request: { headers: { 'X-Tier': 'flex' } } };
  const call = read(messages, ASKED, { 'x-tier': 'priority', authorization: 'Bearer callers' });
  expect(upstreamHeaders(call, { config: backend, key: 'secret', adaptations: new Set() })).toEqual({
    'content-type': 'application/json',
    'accept-encoding': 'identity',
    'x-tier': 'flex',
    ...carried,
  });
});

it.each([
  ['org/m', 'base'],
  ['lora', 'tuned'],
  ['low', 'low'],
])('a request for %s goes only to %s', (model, pinned) => {
  expect(read(chat, { ...ASKED, model }).request).toMatchObject({ pinned, among: undefined });
});
