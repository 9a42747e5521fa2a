import { dataName } from './complete-spec';
import { resolvePolicy } from './resolve';
import { parseBackend, parsePolicy } from './validate';

const price = { inputPerMillionTokens: 1, outputPerMillionTokens: 2 };
const parent = { model: 'oss-120b', url: 'http://127.0.0.1:1/v1', price, apiKeySecretRef: { name: 's', key: 'k' } };

function resolve(specs, backendSelector = {}) {
  const backends = Object.entries(specs).map(([name, spec]) =>
    parseBackend({ metadata: { name, labels: { name } }, spec }),
  );
  const policy = parsePolicy({ metadata: { name: 'chat' }, spec: { backendSelector } });
  const { config, ...rest } = resolvePolicy(policy, { backends, endpointsOf: () => [], secret: () => ({ k: 'key' }) });
  return { ...rest, backends: Object.fromEntries(config.backends.map((backend) => [backend.name, backend])) };
}

test("a variant has its parent's server and abilities, and its own request", () => {
  const own = { contextWindow: 9000, maxConcurrency: 4, timeouts: { response: '30m' }, request: { body: { a: 1 } } };
  const body = { temperature: null, chat_template_kwargs: { effort: null } };
  const { backends, secrets, problems } = resolve({
    oss: { ...parent, ...own, expected: { quality: 0.9 } },
    low: { variantOf: 'oss', request: { body }, timeouts: { idle: '2s' } },
    lora: { variantOf: 'oss', model: 'sql', contextWindow: 100 },
  });
  expect(problems).toEqual([]);
  expect(backends.low).toMatchObject({ model: 'oss-120b', price, contextWindow: 9000, maxConcurrency: 4 });
  expect(backends.low.endpoints).toEqual(backends.oss.endpoints);
  expect(backends.low.timeouts).toMatchObject({ response: '30m', idle: '2s' });
  expect([backends.low.request, backends.low.expected]).toEqual([{ body }, undefined]);
  expect([backends.lora.model, backends.lora.contextWindow, backends.lora.request]).toEqual(['sql', 100, undefined]);
  expect(secrets.backendKeys).toEqual({ oss: 'key', low: 'key', lora: 'key' });
  expect([backends.oss, backends.low].map(dataName)).toEqual(['oss-120b', 'low']);
});

test('request.remove becomes nulls in the merge patch', () => {
  const request = { body: { reasoning: { summary: 'auto' }, top_p: 1 }, remove: ['top_p', 'reasoning.effort'] };
  expect(resolve({ oss: { ...parent, request } }).backends.oss.request).toEqual({
    body: { reasoning: { summary: 'auto', effort: null }, top_p: null },
  });
});

test('a parent that the policy does not select only lends its server', () => {
  const { backends } = resolve({ oss: parent, low: { variantOf: 'oss' } }, { matchLabels: { name: 'low' } });
  expect([backends.oss.selected, backends.low.selected]).toEqual([false, true]);
});

test.each([
  ['a missing parent', { bad: { variantOf: 'absent' } }, /"absent", which does not exist/],
  ['a chain', { bad: { variantOf: 'low' } }, /itself a variant, of "oss"/],
  ['a circle', { bad: { variantOf: 'worse' }, worse: { variantOf: 'bad' } }, /circle/],
  ['itself', { bad: { variantOf: 'bad' } }, /circle/],
  ['a key header', { bad: { variantOf: 'oss', request: { headers: { Authorization: 'x' } } } }, /replace the key/],
  [
    'its own key header',
    { bad: { ...parent, apiKeyHeader: 'K', request: { headers: { k: 'x' } } } },
    /replace the key/,
  ],
  ['a framing header', { bad: { ...parent, request: { headers: { 'Content-Length': '1' } } } }, /sets itself/],
  ['a misspelt header', { bad: { ...parent, request: { headers: { 'a b': '1' } } } }, /not a header name/],
  ['a removal of the prompt', { bad: { ...parent, request: { remove: ['messages'] } } }, /remove messages/],
  ['a patch of the model', { bad: { ...parent, request: { body: { model: 'x' } } } }, /use spec.model/],
])('a backend with %s is named and left out, and the others serve', (_, faulty, message) => {
  const { backends, problems } = resolve({ oss: parent, low: { variantOf: 'oss' }, ...faulty });
  expect(Object.keys(backends)).toEqual(['low', 'oss']);
  expect(problems[0].message).toMatch(/^LLMBackend "bad": /);
  expect(problems[0].message).toMatch(message);
});

test.each([
  [{ variantOf: 'oss', maxConcurrency: 2 }, /set maxConcurrency on the backend that variantOf names/],
  [{ variantOf: 'oss', url: parent.url }, /set url on the backend/],
  [{ ...parent, model: undefined }, /model is required/],
  [{ ...parent, request: { headers: { a: 'x\r\nb: y' } } }, /on one line/],
])('%j is refused', (spec, message) => {
  expect(() => parseBackend({ metadata: { name: 'bad' }, spec })).toThrow(message);
});
