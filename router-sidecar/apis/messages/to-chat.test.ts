import type { JsonObject } from '../json/value';
import { messagesToChat } from './to-chat';

const user = (content: unknown) => ({ role: 'user', content });
const assistant = (...content: unknown[]) => ({ role: 'assistant', content });
const text = (words: string) => ({ type: 'text', text: words });
const cached = (words: string) => ({ ...text(words), cache_control: { type: 'ephemeral' } });
const use = (id: string, input: object = {}) => ({ type: 'tool_use', id, name: 'Read', input });
const result = (id: string, content: unknown) => ({ type: 'tool_result', tool_use_id: id, content });
const schema = { type: 'object', properties: { path: { type: 'string' } } };
const tool = (name: string, more?: object) => ({ name, input_schema: schema, ...more });

function translate(fields: JsonObject | string): any {
  const body = typeof fields === 'string' ? fields : JSON.stringify({ messages: [user('hi')], ...fields });
  return JSON.parse(JSON.stringify(messagesToChat(JSON.parse(body), Buffer.from(body)).request));
}

test("carries a request in Claude Code's shape", () => {
  const request = translate({
    model: 'claude-opus-5',
    system: [text('x-anthropic-billing-header: cc_version=2;'), cached('You are an agent.'), cached('Be careful.')],
    messages: [
      user([text('<system-reminder>Note</system-reminder>'), cached('Fix it')]),
      { role: 'system', content: 'Env' },
    ],
    tools: [tool('Read', { description: 'Reads' }), tool('Later', { defer_loading: true })],
    metadata: { user_id: '{"session_id":"s"}' },
    max_tokens: 32_000,
    thinking: { type: 'adaptive', display: 'omitted' },
    context_management: { edits: [{ type: 'clear_thinking_20251015', keep: 'all' }] },
    output_config: { effort: 'xhigh' },
    stream: true,
  });
  expect(request).toEqual({
    messages: [
      { role: 'system', content: 'You are an agent.\n\nBe careful.' },
      user('<system-reminder>Note</system-reminder>\nFix it'),
      { role: 'system', content: 'Env' },
    ],
    tools: [{ type: 'function', function: { name: 'Read', description: 'Reads', parameters: schema } }],
    max_tokens: 32_000,
    reasoning_effort: 'high',
    stream: true,
  });
});

test('puts the results of parallel calls straight after them, and their images and any words next', () => {
  const image = { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'AAAA' } };
  const thought = { type: 'thinking', thinking: 'Hmm', signature: 'sbx01' };
  const results = [result('a', [image]), { ...result('b', 'No such file'), is_error: true }, text('Go on')];
  const { messages } = translate({
    messages: [user('Look'), assistant(thought, text('Reading'), use('a', { path: 'x' }), use('b')), user(results)],
  });
  const call = (id: string, json: string) => ({ id, type: 'function', function: { name: 'Read', arguments: json } });
  expect(messages.slice(1)).toEqual([
    {
      role: 'assistant',
      content: 'Reading',
      reasoning_content: 'Hmm',
      reasoning: 'Hmm',
      tool_calls: [call('a', '{"path":"x"}'), call('b', '{}')],
    },
    { role: 'tool', tool_call_id: 'a', content: 'The result is attached below.' },
    { role: 'tool', tool_call_id: 'b', content: 'The tool failed.\nNo such file' },
    user([
      text('From the result of tool call a:'),
      { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } },
    ]),
    user('Go on'),
  ]);
});

test("keeps every digit of a number in a call's input", () => {
  const body = JSON.stringify({
    messages: [user('hi'), assistant(text('So'), use('a', { id: 0 })), user([result('a', '')])],
  });
  const { messages } = translate(body.replace('"id":0', '"id": 12345678901234567891'));
  expect(messages[1].tool_calls[0].function.arguments).toBe('{"id": 12345678901234567891}');
});

test('shows a deferred tool once a result or a system message has loaded it, and hides a removed one', () => {
  const change = (type: string, name: string) => ({ type, tool: { type: 'tool_reference', name } });
  const { tools } = translate({
    tools: [tool('Read'), ...['A', 'B', 'C'].map((name) => tool(name, { defer_loading: true }))],
    messages: [
      user('hi'),
      assistant(use('a')),
      user([result('a', [{ type: 'tool_reference', tool_name: 'A' }])]),
      { role: 'system', content: [change('tool_addition', 'C'), change('tool_removal', 'Read')] },
    ],
  });
  expect(tools.map((shown: any) => shown.function.name)).toEqual(['A', 'C']);
});

const pdf = { type: 'document', source: { type: 'base64', media_type: 'application/pdf', data: 'JVBE' } };

test.each<[JsonObject, JsonObject]>([
  [
    { stop_sequences: ['END'], temperature: 0, top_k: 5 },
    { stop: ['END'], temperature: 0, top_k: 5 },
  ],
  [{ thinking: { type: 'enabled', budget_tokens: 10_000 } }, { reasoning_effort: 'medium' }],
  [{ thinking: { type: 'disabled' }, output_config: { effort: 'high' } }, { reasoning_effort: 'none' }],
  [
    { output_config: { format: { type: 'json_schema', schema: { items: schema } } } },
    { response_format: { json_schema: { strict: false } } },
  ],
  [
    { output_config: { format: { type: 'json_schema', schema: { ...schema, required: ['path'] } } } },
    { response_format: { json_schema: { strict: true } } },
  ],
  [
    { tools: [tool('f')], tool_choice: { type: 'any', disable_parallel_tool_use: true } },
    { tool_choice: 'required', parallel_tool_calls: false },
  ],
  [{ tools: [tool('f')], tool_choice: { type: 'tool', name: 'f' } }, { tool_choice: { function: { name: 'f' } } }],
  [{ output_config: { format: { type: 'json_schema', schema } } }, { response_format: { json_schema: { schema } } }],
  [{ messages: [user([pdf])] }, { messages: [user([{ file: { file_data: 'data:application/pdf;base64,JVBE' } }])] }],
])('maps %j', (fields, expected) => {
  expect(translate(fields)).toMatchObject(expected);
});

test.each<[string, JsonObject]>([
  ['tools[1]', { tools: [tool('f'), { type: 'web_search_20250305', name: 'web_search' }] }],
  ['mcp_servers', { mcp_servers: [{ type: 'url' }] }],
  ['container', { container: 'c' }],
  ['inference_geo', { inference_geo: 'us' }],
  ['a_field_of_next_year', { a_field_of_next_year: 1 }],
  ['context_management.edits[0]', { context_management: { edits: [{ type: 'compact_20260112' }] } }],
  ['messages', { messages: [user('hi'), assistant(text('{'))] }],

  ['messages[0].content[0].source', { messages: [user([{ type: 'image', source: { type: 'file', file_id: 'f' } }])] }],
  ['messages[0].content[0].citations', { messages: [user([{ ...pdf, citations: { enabled: true } }])] }],
  ['messages[0].content', { messages: [user(5)] }],
])('names %s as what cannot be carried', (param, fields) => {
  expect(() => translate(fields)).toThrow(`'${param}' `);
});
