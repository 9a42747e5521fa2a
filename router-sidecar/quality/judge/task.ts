// What a judge or a reviewer is shown of a request and its answers.
import { withoutThinking } from '../../../predictors/without-thinking';
import type { ToolCall } from '../../values/decision';
import type { RouteRequest } from '../../values/request';
import { shorten } from './text';

/** Besides the system prompt, the opening question and the latest question. */
const LATEST_TURNS = 6;
const MOST_TOOL_CALLS = 16;

export interface Answer {
  text: string;
  toolCalls?: ToolCall[];
}

export interface TaskTurn extends Answer {
  role: string;
}

export interface Task {
  conversation: TaskTurn[];
  /** The tools on offer and the schema that an answer must follow, as JSON. */
  tools?: string;
  schema?: string;
  /** An answer that is known to be right, as in a data set. */
  correctAnswer?: string;
}

type Fields = Record<string, unknown>;

const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value ? (value as Fields) : {});
const itemsOf = (value: unknown): Fields[] => (Array.isArray(value) ? value.map(fieldsOf) : []);
const jsonOf = (value: unknown): string | undefined => (value ? JSON.stringify(value) : undefined);

/** Reads a chat, Messages or Responses body. Without one, only the text of the turns is known. */
export function taskOf(request: Pick<RouteRequest, 'turns' | 'text' | 'source' | 'body'>): Task {
  const body = request.source?.body ?? request.body ?? {};
  const messages = itemsOf(body.messages ?? body.input).flatMap(turnsIn);
  const system = textOf(body.system ?? body.instructions);
  let turns = request.turns.length > 0 ? request.turns : [{ role: 'user', text: request.text }];
  if (messages.length > 0) turns = system ? [{ role: 'system', text: system }, ...messages] : messages;
  const format = body.response_format ?? fieldsOf(body.text ?? body.output_config).format ?? body.output_format;
  return { conversation: telling(turns), tools: jsonOf(body.tools ?? body.functions), schema: jsonOf(format) };
}

/** The task with no text longer than `most` characters. */
export function shortenTask({ conversation, tools, schema, correctAnswer }: Task, most: number): Task {
  return {
    conversation: conversation.map((turn) => ({ role: turn.role, ...shortenAnswer(turn, most) })),
    tools: tools && shorten(tools, most),
    schema: schema && shorten(schema, most),
    correctAnswer: correctAnswer && shorten(correctAnswer, most),
  };
}

/** The text and the calls share `most` characters. */
export function shortenAnswer({ text, toolCalls = [] }: Answer, most: number): Answer {
  const calls = toolCalls.slice(0, MOST_TOOL_CALLS);
  const each = Math.floor(most / Math.max(1, calls.length + Number(text !== '')));
  const shown = calls.map((call) => ({ name: shorten(call.name, each), arguments: shorten(call.arguments, each) }));
  return { text: shorten(text, each), ...(shown.length > 0 && { toolCalls: shown }) };
}

/** What the caller can use of an answer. */
export function finalAnswer({ text, toolCalls }: Answer): Answer {
  return { text: withoutThinking(text), ...(toolCalls?.length && { toolCalls }) };
}

/** The latest turns, and those that set the task, which in an agent's loop lie far back. */
function telling(turns: TaskTurn[]): TaskTurn[] {
  const isQuestion = ({ role }: TaskTurn): boolean => role === 'user';
  const settingTheTask = [
    turns.findIndex(({ role }) => role === 'system' || role === 'developer'),
    turns.findIndex(isQuestion),
    turns.findLastIndex(isQuestion),
  ];
  return turns
    .filter((_, at) => at >= turns.length - LATEST_TURNS || settingTheTask.includes(at))
    .map((turn) => (turn.role === 'assistant' ? { role: turn.role, ...finalAnswer(turn) } : turn));
}

/** One message or item. Thinking has parts and items of its own, which give no turn. */
function turnsIn(message: Fields): TaskTurn[] {
  const parts = [message, ...itemsOf(message.content)];
  const results = parts
    .filter(({ type }) => /(tool_result|_call_output)$/.test(String(type)))
    .map(({ content, output }) => ({ role: 'tool', text: textOf(content ?? output) }));
  const toolCalls = [
    ...parts.filter(({ type }) => /(tool_use|_call)$/.test(String(type))),
    ...itemsOf(message.tool_calls).map((call) => fieldsOf(call.function ?? call.custom)),
    ...(message.function_call ? [fieldsOf(message.function_call)] : []),
  ].map(toolCallOf);
  const role = typeof message.role === 'string' ? message.role : undefined;
  const text = role ? textOf(message.content) : '';
  if (toolCalls.length > 0) return [{ role: 'assistant', text, toolCalls }];
  return role && (text || results.length === 0) ? [...results, { role, text }] : results;
}

function toolCallOf({ name, arguments: given, input = given }: Fields): ToolCall {
  return { name: String(name), arguments: typeof input === 'string' ? input : (JSON.stringify(input) ?? '') };
}

/** The text of a string, or of the text parts in an array. */
export function textOf(content: unknown): string {
  if (typeof content === 'string') return content;
  return itemsOf(content)
    .flatMap(({ text }) => (typeof text === 'string' ? [text] : []))
    .join('\n');
}
