import { useFiles } from '../input/files.fixture';
import { readLiteLlmConfig } from './litellm-config';
import { nameBackends } from './name-backends';
import { applyServerLimits } from './server-limits';
import { mergeDeployments } from './variants';

const write = useFiles();

async function read(yaml: string, env = {}) {
  const notes: string[] = [];
  return { ...(await readLiteLlmConfig(write(yaml), (note) => notes.push(note), env)), notes };
}
const one = (params: string) =>
  read(`model_list: [{model_name: m, litellm_params: {${params}}}]`, { BASE: 'http://gpu:8000/v1/' });

test.each([
  ['model: gpt-x', 'gpt-x', 'https://api.openai.com/v1', 'OPENAI_API_KEY'],
  ['model: openai/responses/gpt-5-mini', 'gpt-5-mini', 'https://api.openai.com/v1', 'OPENAI_API_KEY'],
  [
    'model: azure/o_series/dep, api_base: "https://r.example/openai/v1?api-version=1"',
    'dep',
    'https://r.example/openai/v1',
    'AZURE_API_KEY',
  ],
  [
    'model: azure/gpt-x, api_base: "https://r.example/openai/deployments/eu/chat/completions"',
    'eu',
    'https://r.example/openai/v1',
    'AZURE_API_KEY',
  ],
  [
    'model: gemini/g, api_base: "https://gateway/v1beta", api_key: os.environ/G',
    'g',
    'https://gateway/v1beta/openai',
    'G',
  ],
  ['model: anthropic/claude-x, api_key: os.environ/MINE', 'claude-x', 'https://api.anthropic.com/v1', 'MINE'],
  ['model: openrouter/org/m', 'org/m', 'https://openrouter.ai/api/v1', 'OPENROUTER_API_KEY'],
  ['model: azure/eu, api_base: "https://r.example/"', 'eu', 'https://r.example/openai/v1', 'AZURE_API_KEY'],
  ['model: "ollama_chat/m:8b", api_base: "http://box:11434"', 'm:8b', 'http://box:11434/v1', undefined],
  ['model: openai/org/m, api_base: os.environ/BASE', 'org/m', 'http://gpu:8000/v1', undefined],
  [
    'model: org/m, custom_llm_provider: hosted_vllm, api_base: "http://gpu/v1?key=k", api_key: none',
    'org/m',
    'http://gpu/v1',
    undefined,
  ],
])('{%s} is %s at %s', async (params, model, url, variable) => {
  const [{ spec, key }] = (await one(params)).candidates;
  expect([spec.model, spec.url, key?.variable]).toEqual([model, url, variable]);
});

test.each([
  ['model: bedrock/m', 'provider bedrock'],
  ['model: openai/my-llama', 'not sent to api.openai.com'],
  ['model: openai/gpt-oss-20b', 'not sent to api.openai.com'],
  ['model: gemini-2.5-pro', 'names no provider'],
  ['model: us.anthropic.claude-x', 'names no provider'],
  ['model: azure/eu', 'AZURE_API_BASE is not set'],
  ['model: "openai/*"', 'wildcard'],
  ['model: text-embedding-x', 'not a chat model'],
  ['model: hosted_vllm/m, api_base: os.environ/UNSET', 'UNSET, which is not set'],
  ['model: openai/m, api_base: "http://me:hunter2@gpu/v1"', 'user or password'],
])('{%s} is left out with its reason', async (params, reason) => {
  const { candidates, notes } = await one(params);
  expect([candidates, notes]).toEqual([[], [expect.stringContaining(reason)]]);
  expect(notes[0]).not.toContain('hunter2');
});

test('includes, named credentials, limits and prices are carried over, and the rest is named without its values', async () => {
  write('model_list: [{model_name: chat, litellm_params: {model: groq/b}}]', 'more.yaml');
  const { candidates, aliases, notes } = await read(`
include: [more.yaml]
credential_list: [{credential_name: gpu, credential_values: {api_base: "http://gpu/v1", api_key: hunter2}}]
model_list:
  - model_name: chat
    litellm_params: {model: openai/a, litellm_credential_name: gpu, rpm: 60, timeout: 30, max_parallel_requests: 4}
    model_info: {input_cost_per_token: 3e-7, output_cost_per_token: 0.0000009, max_input_tokens: 8192}
router_settings: {model_group_alias: {default: chat}}
general_settings: {master_key: hunter3}
`);
  expect(candidates[0].spec).toEqual({
    ...{ model: 'a', url: 'http://gpu/v1', contextWindow: 8192, maxConcurrency: 4, timeouts: { response: '30s' } },
    price: { inputPerMillionTokens: 0.3, outputPerMillionTokens: 0.9 },
  });
  expect(nameBackends(candidates, 'p').map(({ name, secret }) => [name, secret])).toEqual([
    ['chat-1', 'chat-1'],
    ['chat-2', 'groq'],
  ]);
  expect(aliases).toEqual(['default']);
  expect(notes).toEqual([
    expect.stringMatching(/not carried over: rpm$/),
    expect.stringContaining('master_key (callers'),
  ]);
  expect(notes.join()).not.toContain('hunter');
});

test.each([
  [
    'openai/m',
    '',
    { OPENAI_BASE_URL: 'http://a/v1', OPENAI_API_BASE: 'http://b/v1', OPENAI_API_KEY: 'k' },
    'http://a/v1',
    'OPENAI_API_KEY',
  ],
  [
    'openai/m',
    'environment_variables: {OPENAI_API_BASE: "http://b/v1"}',
    { OPENAI_API_KEY: 'k' },
    'http://b/v1',
    undefined,
  ],
  [
    'openai/m',
    'environment_variables: {OPENAI_API_BASE: os.environ/B}',
    { B: 'http://b/v1' },
    'http://b/v1',
    undefined,
  ],
  [
    'openai/m',
    'litellm_settings: {api_base: "http://c/v1"}',
    { OPENAI_API_BASE: 'http://b/v1' },
    'http://c/v1',
    undefined,
  ],
  ['ollama_chat/m', '', { OLLAMA_API_BASE: 'http://box:11434' }, 'http://box:11434/v1', undefined],
  ['groq/m', '', { GROQ_API_BASE: 'http://gateway/v1' }, 'http://gateway/v1', undefined],
  [
    'hosted_vllm/m',
    '',
    { HOSTED_VLLM_API_BASE: 'http://v/v1', HOSTED_VLLM_API_KEY: 'k' },
    'http://v/v1',
    'HOSTED_VLLM_API_KEY',
  ],
  [
    'gemini/m',
    '',
    { GOOGLE_API_KEY: 'k' },
    'https://generativelanguage.googleapis.com/v1beta/openai',
    'GOOGLE_API_KEY',
  ],
])('%s with {%s} in the environment %j is at %s, with the key %s', async (model, more, env, url, variable) => {
  const { candidates } = await read(`model_list: [{model_name: m, litellm_params: {model: ${model}}}]\n${more}`, env);
  expect(candidates.map(({ spec, key }) => [spec.url, key?.variable])).toEqual([[url, variable]]);
});

test('a deployment under several names is one backend, and another effort is its variant', async () => {
  const entry = (name: string, more = '') =>
    `{model_name: ${name}, litellm_params: {model: hosted_vllm/m, api_base: "http://gpu/v1", ${more}}}`;
  const list = [entry('quick', 'reasoning_effort: low'), entry('os.environ/NAME'), entry('b', 'max_input_tokens: 99')];
  const { candidates, notes } = await read(`model_list: [${list}]\nrouter_settings: {fallbacks: [{a: [b]}]}`, {
    NAME: 'a',
  });
  const [quick, plain, ...rest] = mergeDeployments(candidates, () => {});
  expect([plain, rest]).toMatchObject([{ calledAs: 'a', alsoCalled: ['b'], spec: { contextWindow: 99 } }, []]);
  expect([quick.parent, quick.spec]).toEqual([plain, { model: 'm', request: { body: { reasoning_effort: 'low' } } }]);
  expect(notes).toEqual([expect.stringMatching(/fallbacks \(these are lost/)]);
});

test('Ollama gets its default window, and Claude no JSON requests, since both would ignore the limit', async () => {
  const candidates = [...(await one('model: ollama/m')).candidates, ...(await one('model: claude-x')).candidates];
  applyServerLimits(candidates, () => {});
  expect(candidates.map(({ spec }) => spec)).toMatchObject([
    { contextWindow: 4096 },
    { capabilities: ['tools', 'vision'] },
  ]);
});
