import { completeCard } from './ask-server';
import { effortsByName } from './reasoning-controls';

it.each([
  ['openai/gpt-oss-120b', undefined, ['low']],
  ['gpt-5-mini-2025-08-07', 'openai', ['low', 'minimal']],
  ['o4-mini', 'openai', ['low']],
  ['Qwen/Qwen3-32B-FP8', undefined, ['no-thinking']],
  ['deepseek-v4-pro', 'deepseek', ['low', 'no-thinking']],
  ['gpt-5.1', 'openai', []],
  ['gpt-5-chat-latest', 'openai', []],
  ['Qwen/Qwen3-30B-A3B-Instruct-2507', undefined, []],
  ['qwen/qwen3-32b', 'groq', []],
  ['meta-llama/Llama-3.1-8B-Instruct', undefined, []],
])('%s at %s has the lower efforts %j', (model, provider, endings) => {
  expect(Object.keys(effortsByName(model, provider) ?? {})).toEqual(endings);
});

it.each([
  [
    { '/props': { default_generation_settings: { n_ctx: 8 }, chat_template: '{% if enable_thinking %}' } },
    { 'no-thinking': { chat_template_kwargs: { enable_thinking: false } } },
  ],
  [{ '/api/show': { model_info: {}, capabilities: ['thinking'] } }, { 'no-thinking': { reasoning_effort: 'none' } }],
  [{ '/api/show': { model_info: {}, capabilities: ['tools'] } }, {}],
  [{}, undefined],
])('a server that says %j takes %j', async (pages: Record<string, object>, efforts) => {
  const card = await completeCard(
    async (path) => pages[path],
    '/v1',
    { model: 'own' },
    () => {},
  );
  expect(card.lowerEfforts).toEqual(efforts);
});

it.each([
  [[{ name: 'own', context_length: 32_768 }], '', 32_768],
  [[{ name: 'other', context_length: 32_768 }], 'num_ctx 8192', 8192],
  [[], '', 4096],
])("Ollama's window, with %j loaded and the parameters %j, is %s", async (models, parameters, window) => {
  const pages = { '/api/show': { parameters, model_info: { 'x.context_length': 131_072 } }, '/api/ps': { models } };
  const card = await completeCard(
    async (path) => pages[path],
    '/v1',
    { model: 'own' },
    () => {},
  );
  expect(card.contextWindow).toBe(window);
});
