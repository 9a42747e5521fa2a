import type { JsonObject } from '../json/value';
import { responsesToChat } from './to-chat';

const said = (role: string, text: string) => ({ type: 'message', role, content: [{ type: 'input_text', text }] });
const fn = (name: string) => ({ type: 'function', name, parameters: { type: 'object' }, strict: false });
const patch = { type: 'custom', name: 'patch', format: { type: 'grammar', syntax: 'lark', definition: 'start: X' } };

function translate(fields: JsonObject): any {
  return JSON.parse(JSON.stringify(responsesToChat({ input: 'hi', ...fields }, Buffer.alloc(0)).request));
}

test("carries a tool loop in Codex's shape", () => {
  const { messages, tools, ...rest } = translate({
    instructions: 'You are an agent.',
    input: [
      {
        type: 'additional_tools',
        role: 'developer',
        tools: [{ type: 'namespace', name: 'functions', tools: [patch] }],
      },
      said('developer', 'Rules'),
      said('user', 'Fix it'),
      { type: 'reasoning', id: 'rs_1', summary: [], content: [{ type: 'reasoning_text', text: 'Hmm' }] },
      { type: 'message', role: 'assistant', content: [{ type: 'output_text', text: 'On it' }] },
      { type: 'custom_tool_call', call_id: 'a', name: 'patch', input: '*** "x"' },
      { type: 'function_call', call_id: 'b', name: 'sleep', namespace: 'clock', arguments: '{"s":1}' },
      { type: 'custom_tool_call_output', call_id: 'a', output: 'done' },
      said('developer', 'Approved'),
      { type: 'function_call_output', call_id: 'b', output: [{ type: 'input_text', text: 'slept' }] },
    ],
    tools: [{ type: 'namespace', name: 'clock', description: 'Time', tools: [fn('sleep')] }],
    ...{ tool_choice: 'auto', parallel_tool_calls: false, store: false, stream: true, prompt_cache_key: 'k' },
    ...{ reasoning: { effort: 'low', summary: 'auto' }, text: { verbosity: 'low' }, client_metadata: {} },
    include: ['reasoning.encrypted_content'],
  });
  const call = (id: string, name: string, json: string) => ({
    id,
    type: 'function',
    function: { name, arguments: json },
  });
  expect(messages).toEqual([
    { role: 'system', content: 'You are an agent.\n\nRules' },
    { role: 'user', content: 'Fix it' },
    {
      ...{ role: 'assistant', content: 'On it', reasoning_content: 'Hmm', reasoning: 'Hmm' },
      tool_calls: [call('a', 'patch', '{"input":"*** \\"x\\""}'), call('b', 'clock__sleep', '{"s":1}')],
    },
    { role: 'tool', tool_call_id: 'a', content: 'done' },
    { role: 'tool', tool_call_id: 'b', content: 'slept' },
    { role: 'system', content: 'Approved' },
  ]);
  expect(tools.map((tool: any) => tool.function)).toMatchObject([
    { name: 'clock__sleep', description: 'Time' },
    { name: 'patch', description: expect.stringContaining('start: X'), parameters: { required: ['input'] } },
  ]);
  expect(rest).toEqual({
    stream: true,
    reasoning_effort: 'low',
    verbosity: 'low',
    tool_choice: 'auto',
    parallel_tool_calls: false,
  });
});

test('answers a call that was cut off before the next turn begins', () => {
  const call = (call_id: string) => ({ type: 'function_call', call_id, name: 'f', arguments: '{}' });
  const output = (call_id: string) => ({ type: 'function_call_output', call_id, output: 'Done' });
  const { messages } = translate({ input: [call('a'), call('cut'), output('a'), call('b'), output('b')] });
  expect(messages.map(({ role, tool_call_id: id = role }) => id)).toEqual(['assistant', 'a', 'cut', 'assistant', 'b']);
});

test('keeps flattened names apart and within 64 characters', () => {
  const tools = ['a', 'b'].map((first) => ({ type: 'namespace', name: first + 'n'.repeat(60), tools: [fn('search')] }));
  const names = translate({ tools }).tools.map((tool: any) => tool.function.name);
  expect(names).toEqual(Array(2).fill(expect.stringMatching(/^\w{58}search$/)));
  expect(names[0]).not.toBe(names[1]);
});

test.each<[JsonObject, JsonObject]>([
  [
    { max_output_tokens: 9, temperature: 0 },
    { max_tokens: 9, temperature: 0 },
  ],
  [
    { text: { format: { type: 'json_schema', name: 'n', schema: {}, strict: true } } },
    { response_format: { type: 'json_schema', json_schema: { name: 'n', schema: {}, strict: true } } },
  ],
  [
    { tools: [patch], tool_choice: { type: 'custom', name: 'patch' } },
    { tool_choice: { function: { name: 'patch' } } },
  ],
  [
    { tools: [fn('a'), fn('b')], tool_choice: { type: 'allowed_tools', mode: 'required', tools: [fn('b')] } },
    { tools: [{ function: { name: 'b' } }], tool_choice: 'required' },
  ],
  [
    { input: [{ role: 'user', content: [{ type: 'input_image', image_url: 'data:,', detail: 'low' }] }] },
    { messages: [{ content: [{ type: 'image_url', image_url: { url: 'data:,', detail: 'low' } }] }] },
  ],
])('maps %j', (fields, expected) => {
  expect(translate(fields)).toMatchObject(expected);
});

test.each<[string, JsonObject]>([
  ['previous_response_id', { previous_response_id: 'resp_1' }],
  ['conversation', { conversation: 'conv_1' }],
  ['store', { store: true }],
  ['background', { background: true }],
  ['prompt', { prompt: { id: 'p' } }],
  ['top_logprobs', { top_logprobs: 3 }],
  ['tools[0]', { tools: [{ type: 'web_search' }] }],
  ['tools[1].tools[0].name', { tools: [fn('a__b'), { type: 'namespace', name: 'a', tools: [fn('b')] }] }],
  ['input[0]', { input: [{ id: 'msg_1' }] }],
  ['tools[0]', { tools: [{ type: 'tool_search', execution: 'server' }] }],
  ['input[0]', { input: [{ type: 'compaction', encrypted_content: 'gAAA' }] }],
  ['input[0].content[0].file_id', { input: [{ role: 'user', content: [{ type: 'input_file', file_id: 'f' }] }] }],
])('names %s as what cannot be carried', (param, fields) => {
  expect(() => translate(fields)).toThrow(`'${param}' `);
});
