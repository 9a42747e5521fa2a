import type { Dialect } from './dialect';
import { chat, embeddings, messages, responses } from './dialects';

const user = (content: unknown) => ({ role: 'user', content });
const read = (dialect: Dialect, fields: object) =>
  dialect.readPrompt({ messages: [user('Hello')], input: 'Hello', ...fields });
const holding = (...parts: object[]) => ({ messages: [user(parts)], input: [user(parts)] });

it.each<[string, Dialect, object]>([
  ['files', chat, holding({ type: 'file', file: { file_data: 'data:,' } })],
  ['files', responses, holding({ type: 'input_file', file_url: 'https://example.com/a.pdf' })],
  ['files', messages, holding({ type: 'tool_result', content: [{ type: 'document', source: { type: 'base64' } }] })],
  ['audio', chat, holding({ type: 'input_audio' })],
  ['audio', chat, { modalities: ['audio'], audio: { voice: 'alloy' } }],
  ['video', chat, holding({ type: 'video_url' })],
  ['vision', responses, { input: [{ type: 'computer_call_output', output: { type: 'computer_screenshot' } }] }],
  ['tools', responses, { input: [{ type: 'additional_tools', role: 'developer', tools: [{ type: 'function' }] }] }],
])('sees that a request needs %s (%#)', (capability, dialect, fields) => {
  expect(read(dialect, fields).needs).toEqual([capability]);
});

it.each<[Dialect, object]>([
  [chat, { tools: [{ type: 'function' }], store: false }],
  [
    responses,
    { tools: [{ type: 'namespace', tools: [{ type: 'custom' }] }], include: ['reasoning.encrypted_content'] },
  ],
  [
    responses,
    {
      input: [
        { type: 'function_call', id: 'fc_1', call_id: 'a' },
        { type: 'function_call_output', call_id: 'a' },
      ],
    },
  ],
  [messages, { tools: [{ name: 'f' }], thinking: { type: 'adaptive' }, ...holding({ type: 'tool_result' }) }],
])('may replay a request that has no side effects and no state (%#)', (dialect, fields) => {
  expect(read(dialect, fields).replayable).toBe(true);
});

it.each<[string, Dialect, object]>([
  ['embeddings', embeddings, {}],
  ['a stored completion', chat, { store: true }],
  ['web search', chat, { web_search_options: {} }],
  ['a file id', chat, holding({ type: 'file', file: { file_id: 'f' } })],
  [
    'a signed call',
    chat,
    { messages: [{ role: 'assistant', tool_calls: [{ extra_content: { google: { thought_signature: 's' } } }] }] },
  ],
  ['a hosted tool', responses, { tools: [{ type: 'function' }, { type: 'mcp' }] }],
  ['a stored response', responses, { store: true }],
  ['a background response', responses, { background: true }],
  ['an earlier response', responses, { previous_response_id: 'r' }],
  ['a conversation', responses, { conversation: 'c' }],
  ['a stored prompt', responses, { prompt: { id: 'p' } }],
  ['an item reference', responses, { input: [{ type: 'item_reference', id: 'i' }] }],
  ['encrypted reasoning', responses, { input: [{ type: 'reasoning', encrypted_content: 'e' }] }],
  ['a server tool', messages, { tools: [{ type: 'web_search_20250305' }] }],
  ["a server tool's result", messages, holding({ type: 'web_search_tool_result', tool_use_id: 's' })],
  ['an MCP server', messages, { mcp_servers: [{}] }],
  ['a container', messages, { container: { skills: [] } }],
  ['a thread', messages, { thread: { type: 'create' } }],
  ['an uploaded image', messages, holding({ type: 'image', source: { type: 'file', file_id: 'f' } })],
  ['signed thinking', messages, holding({ type: 'thinking', signature: 's' })],
])('may not replay %s', (_, dialect, fields) => {
  expect(read(dialect, fields).replayable).toBe(false);
});
