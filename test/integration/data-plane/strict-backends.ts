// Simulated backends that each refuse a history as the server that they are named after is reported to.
import type { InterceptedCall } from '../../../cli/simulated-model/options';
import { delta, replies } from './scripted';

export interface Answer {
  thinks: boolean;
  text: string;
  /** `tool` is a place in the request's tools, or a name that the model makes up. */
  calls: { tool: number | string; json: string }[];
  /** Whether the cap ends it. */
  cut: boolean;
}

type Complaint = string | false | undefined;

interface ChatServer {
  reasoningField?: string;
  callId(name: string, at: number, serial: number): string;
  extra?: object;
  complain(messages: any[], body: any): Complaint;
}

const NAME = /^[\w-]{1,64}$/;
const callsIn = (messages: any[]): any[] => messages.flatMap((message) => message.tool_calls ?? []);
const has = (items: any[], field: string) => items.some((item) => item[field] !== undefined);
const isObjectText = (json: string) => {
  try {
    return JSON.parse(json).constructor === Object;
  } catch {
    return false;
  }
};
const thinkingIsOff = (body: any) => body.reasoning_effort === 'none' || body.thinking?.type === 'disabled';

const CHAT_SERVERS: Record<string, ChatServer> = {
  deepseek: {
    reasoningField: 'reasoning_content',
    callId: (_, at) => `call_${at}`,
    complain: (messages, body) =>
      (body.reasoning_effort === 'none' && 'reasoning_effort: unknown variant `none`') ||
      (!thinkingIsOff(body) &&
        messages.some((message) => message.role === 'assistant' && !message.reasoning_content) &&
        'The `reasoning_content` in the thinking mode must be passed back to the API.'),
  },
  // It serves Kimi, whose ids have dots and colons.
  groq: {
    reasoningField: 'reasoning',
    callId: (name, at) => `functions.${name}:${at}`,
    complain: (messages) => has(messages, 'reasoning_content') && "property 'reasoning_content' is unsupported",
  },
  gemini: {
    callId: () => '',
    extra: { google: { thought_signature: 'Ej+/'.repeat(40) } },
    complain: (messages) =>
      messages.some((message) => message.tool_calls && !message.tool_calls[0].extra_content) &&
      'Function call is missing a thought_signature.',
  },
  // It has Mistral's rules, and never says which one was broken.
  terse: {
    callId: (_, at, serial) => `${serial}x${at}`.padStart(9, '0'),
    complain: (messages, body) =>
      (['reasoning', 'reasoning_content'].some((field) => has(messages, field)) ||
        has(callsIn(messages), 'extra_content') ||
        callsIn(messages).some(({ id }) => !/^[a-z\d]{9}$/i.test(id)) ||
        messages.some(({ role }, at) => role === 'user' && at > 0 && messages[at - 1].role !== 'assistant') ||
        ['low', 'high'].includes(body.reasoning_effort)) &&
      'Bad request.',
  },
};

/** What every chat server insists on. */
function complainOfChat({ messages, tools }: any): Complaint {
  const calls = callsIn(messages);
  if (![...tools, ...calls].every((tool) => NAME.test(tool.function.name))) return 'A name does not match the pattern.';
  if (!calls.every((call) => isObjectText(call.function.arguments))) return 'Unterminated string at line 1.';
  for (const [at, { role, content, tool_calls: own = [] }] of messages.entries()) {
    if (role === 'assistant' && !content && own.length === 0) return 'A message is empty.';
    const results = messages.slice(at + 1, at + 1 + own.length).map((message: any) => message.tool_call_id);
    if (own.some(({ id }: any) => !results.includes(id))) return 'A call has no result.';
  }
  return messages.filter(({ role }: any) => role === 'tool').length !== calls.length && 'A result has no call.';
}

function complainOfMessages({ messages, thinking }: any): Complaint {
  const blocks = messages.flatMap(({ content }: any) => content);
  if (messages.some(({ content }: any) => content.length === 0)) return 'All messages must have content.';
  if (blocks.some(({ type, signature }: any) => type === 'thinking' && signature !== 'signed'))
    return 'Invalid `signature` in `thinking` block';
  const ids = (type: string, field: string) =>
    blocks.flatMap((block: any) => (block.type === type ? block[field] : []));
  const used = ids('tool_use', 'id');
  if (!used.every((id: string) => NAME.test(id)) || new Set(used).size < used.length) return 'An id is not valid.';
  if (used.join() !== ids('tool_result', 'tool_use_id').join()) return 'A call has no result.';
  const opening = messages[messages.findLastIndex(({ content }: any) => typeof content === 'string') + 1];
  return thinking?.type === 'enabled' && opening && opening.content[0].type !== 'thinking' && 'Expected `thinking`.';
}

function complainOfResponses({ input }: any): Complaint {
  if (input.some((item: any) => item.type === 'reasoning' && !item.encrypted_content)) return 'Unknown item.';
  const calls = input.filter(({ type }: any) => type === 'function_call');
  if (!calls.every((call: any) => NAME.test(call.call_id))) return 'An id is not valid.';
  const answered = input.flatMap((item: any) => (item.type === 'function_call_output' ? item.call_id : []));
  if (!calls.every((call: any) => answered.includes(call.call_id))) return 'No tool output found for function call.';
  return !calls.every((call: any) => isObjectText(call.arguments)) && 'Unterminated string at line 1.';
}

let serial = 0;

function answerInChat(server: ChatServer, { thinks, text, calls, cut }: Answer, call: InterceptedCall): boolean {
  const body: any = call.body;
  const toolCalls = calls.map(({ tool, json }, index) => {
    const name = typeof tool === 'string' ? tool : body.tools[tool].function.name;
    const id = server.callId(name, index, ++serial);
    return { index, id, type: 'function', function: { name, arguments: json }, extra_content: server.extra };
  });
  const thought = thinks && server.reasoningField && !thinkingIsOff(body) ? { [server.reasoningField]: 'Hmm' } : {};
  const message = { ...thought, content: text, tool_calls: toolCalls };
  const finish = cut ? 'length' : 'stop';
  if (!body.stream) return replies(200, { choices: [{ message, finish_reason: finish }] })(call);
  call.response.writeHead(200, { 'content-type': 'text/event-stream' });
  return !!call.response.end(`${delta(message)}${delta({}, finish)}data: [DONE]\n\n`);
}

/** Thinks if it may, and calls the first tool. It does not stream. */
function answerNatively(call: InterceptedCall): boolean {
  const { messages, tools, thinking }: any = call.body;
  const [id, { name }] = [`native_${++serial}`, tools[0]];
  if (messages) {
    const thought = thinking?.type === 'enabled' ? [{ type: 'thinking', thinking: 'Hmm', signature: 'signed' }] : [];
    return replies(200, { content: [...thought, { type: 'tool_use', id, name, input: {} }] })(call);
  }
  const thought = { type: 'reasoning', id: `rs_${id}`, summary: [], encrypted_content: 'sealed' };
  return replies(200, { output: [thought, { type: 'function_call', call_id: id, name, arguments: '{}' }] })(call);
}

export const STRICT_BACKENDS = [...Object.keys(CHAT_SERVERS), 'native'];

/** Answers, or refuses with 400. `native` speaks Messages and Responses, and the others chat completions. */
export function serveStrictly(name: string, answer: Answer, call: InterceptedCall): boolean {
  const body: any = call.body;
  const server = CHAT_SERVERS[name];
  const complaint = server
    ? complainOfChat(body) || server.complain(body.messages, body)
    : (body.messages ? complainOfMessages : complainOfResponses)(body);
  if (complaint) return replies(400, { error: { message: complaint } })(call);
  return server ? answerInChat(server, answer, call) : answerNatively(call);
}
