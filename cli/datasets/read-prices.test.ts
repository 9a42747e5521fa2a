import { fuzz, useFiles } from '../input/files.fixture';
import { readPrices } from './read-prices';

const write = useFiles();
const price = { inputPerMillionTokens: 0.075, outputPerMillionTokens: 10 };
const FORMS = {
  JSON: JSON.stringify({ 'org/m': price }),
  'a JSON list': JSON.stringify([{ model: 'org/m', ...price }]),
  YAML: 'org/m:\n  inputPerMillionTokens: 0.075\n  outputPerMillionTokens: 10\n',
  'a table': 'Prices\nModel;Input per 1M tokens;Output per million\norg/m;$0,075;10\n',
  Markdown:
    '| **Model** | Input | Output |\n|:--|--:|---|\n| `org/m` | $0.075 / MTok | $10 per 1M tokens |\n| painter | -- | -- |\n\nAs of today.\n',
  "LiteLLM's list": JSON.stringify({
    sample_spec: { input_cost_per_token: 0, output_cost_per_token: 0 },
    'org/m': { input_cost_per_token: 7.5e-8, output_cost_per_token: 1e-5 },
    painter: { input_cost_per_pixel: 1e-8 },
  }),
  'an LLMBackend': `apiVersion: signalbox.dev/v1alpha1\nkind: LLMBackend\nmetadata: {name: m}
spec:\n  model: org/m\n  url: http://m/v1\n  price: ${JSON.stringify(price)}\n`,
};

test.each(Object.entries(FORMS))('%s gives the same prices', async (_, content) => {
  expect(await readPrices(write(content))).toEqual({ 'org/m': price });
});

test('a cached price is not taken for the input price', async () => {
  const cached = { cachedInputPerMillionTokens: 0.01, ...price };
  expect(await readPrices(write(JSON.stringify({ m: cached })))).toEqual({ m: cached });
});

test.each([
  ['{"m": {"input": 1, "output": 2}}', '"m": inputPerMillionTokens is missing'],
  ['{"m": {"inputPerMillionTokens": -1, "outputPerMillionTokens": 2}}', 'inputPerMillionTokens is -1'],
  ['model;input per 1M;output per 1M\nm;1,250;2\n', 'line 2: "m": inputPerMillionTokens is "1,250"'],
  ['model,input per 1M,output per 1M\nm,1,2\nm,1,3\n', 'line 3: "m" has two different prices'],
  ['{}', 'holds no prices'],
])('%j is refused with its cause', async (content, message) => {
  await expect(readPrices(write(content))).rejects.toThrow(message);
});

test('a damaged file is read or refused by name', () => fuzz(Object.values(FORMS), write, readPrices));

test("LiteLLM's prices for long prompts and for service tiers are kept, and can be read again", async () => {
  const usual = { input_cost_per_token: 1e-6, output_cost_per_token: 4e-6 };
  const list = {
    a: { ...usual, input_cost_per_token_above_200k_tokens: 2e-6, output_cost_per_token_priority: 1e-5 },
    b: {
      tiered_pricing: [
        { ...usual, range: [0, 200_000] },
        { ...usual, input_cost_per_token: 2e-6, range: [200_000, 1e6] },
      ],
    },
  };
  const rates = { inputPerMillionTokens: 1, outputPerMillionTokens: 4 };
  const b = { ...rates, longPrompts: [{ ...rates, aboveTokens: 200_000, inputPerMillionTokens: 2 }] };
  const prices = await readPrices(write(JSON.stringify(list)));
  expect(prices).toEqual({ a: { ...b, serviceTiers: { priority: 2.5 } }, b });
  expect(await readPrices(write(JSON.stringify(prices)))).toEqual(prices);
});
