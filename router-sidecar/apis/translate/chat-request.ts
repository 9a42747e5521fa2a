// A chat completion request, built from the turns of another API.
import { arrayOf, isObject, type JsonObject, objectOf, parseObject } from '../json/value';
import { portableName, unpackCallId } from './call-ids';

export type ChatPart = { type: 'text'; text: string } | ({ type: 'image_url' | 'file' | 'input_audio' } & JsonObject);

export interface ChatMessage {
  role: 'system' | 'user' | 'assistant' | 'tool';
  content: string | ChatPart[] | null;
  /** Servers read past reasoning under one of these names. */
  reasoning_content?: string;
  reasoning?: string;
  tool_calls?: JsonObject[];
  tool_call_id?: string;
}

export interface ChatRequest extends JsonObject {
  messages: ChatMessage[];
}

export const textPart = (text: string): ChatPart => ({ type: 'text', text });

/** No reasoning, and the three levels that every server with `reasoning_effort` knows. */
const EFFORTS = new Map<unknown, string>([
  ['none', 'none'],
  ...['minimal', 'low'].map((effort) => [effort, 'low'] as const),
  ['medium', 'medium'],
  ...['high', 'xhigh', 'max'].map((effort) => [effort, 'high'] as const),
]);

export const chatEffort = (effort: unknown): string | undefined => EFFORTS.get(effort);

export const forcedTool = (name: string): JsonObject => ({ type: 'function', function: { name: portableName(name) } });

/** Servers parse the arguments of past calls, so broken ones would fail every later turn. The model still sees its slip. */
export function soundArguments(json: string): string {
  if (json.trim() === '') return '{}';
  return parseObject(json) ? json : JSON.stringify({ invalid_json: json });
}

export function functionTool(name: string, description: unknown, parameters: unknown, strict?: unknown): JsonObject {
  return {
    type: 'function',
    function: {
      name: portableName(name),
      description: description || undefined,
      parameters: parameters ?? { type: 'object', properties: {} },
      strict: strict || undefined,
    },
  };
}

/** OpenAI's strict mode refuses a schema with an optional property, which Anthropic allows. */
export function requiresAll(schema: unknown): boolean {
  if (typeof schema !== 'object' || schema === null) return true;
  const { properties, required } = objectOf(schema);
  const names = new Set(arrayOf(required));
  if (isObject(properties) && Object.keys(properties).some((name) => !names.has(name))) return false;
  return Object.values(schema).every(requiresAll);
}

/** Servers refuse an empty list of tools, and the options of tools without any. */
export function toolFields(tools: JsonObject[], choice: unknown, parallel: boolean): JsonObject {
  return tools.length > 0 ? { tools, tool_choice: choice, parallel_tool_calls: parallel ? undefined : false } : {};
}

/** Keeps the order that chat servers insist on: one opening system message, and results straight after their calls. */
export class ChatHistory {
  readonly callIds = new Set<string>();
  /** Whether it has left out reasoning that only the backend which wrote it can read. */
  losesReasoning = false;

  readonly #messages: ChatMessage[] = [];
  readonly #unanswered = new Set<string>();
  #afterResults: ChatMessage[] = [];

  system(text: string): void {
    if (text === '') return;
    const [first] = this.#messages;
    if (this.#messages.length === 1 && first.role === 'system') first.content += `\n\n${text}`;
    else this.#add({ role: 'system', content: text });
  }

  user(parts: ChatPart[]): void {
    // Some servers take nothing but a string.
    this.#add({ role: 'user', content: parts.every(({ type }) => type === 'text') ? textIn(parts) : parts });
  }

  assistant(text: string): void {
    const message = this.#assistant();
    if (text !== '') message.content = message.content ? `${message.content}\n${text}` : text;
  }

  reasoning(text: string): void {
    if (text === '') return;
    const message = this.#assistant();
    message.reasoning = message.reasoning_content = (message.reasoning_content ?? '') + text;
  }

  call(packedId: string, name: string, json: string): void {
    const { id, extra } = unpackCallId(packedId);
    const message = this.#assistant();
    message.content ||= null;
    (message.tool_calls ??= []).push({
      id,
      type: 'function',
      function: { name: portableName(name), arguments: json },
      extra_content: extra,
    });
    this.callIds.add(id);
    this.#unanswered.add(id);
  }

  /** A tool message holds only text, so images and files follow in a user message. */
  result(packedId: string, parts: ChatPart[]): void {
    const { id } = unpackCallId(packedId);
    const attached = parts.filter(({ type }) => type !== 'text');
    const content = textIn(parts) || (attached.length > 0 ? 'The result is attached below.' : '');
    this.#messages.push({ role: 'tool', tool_call_id: id, content });
    if (attached.length > 0) {
      this.#afterResults.push({
        role: 'user',
        content: [textPart(`From the result of tool call ${id}:`), ...attached],
      });
    }
    this.#unanswered.delete(id);
    if (this.#unanswered.size === 0) this.#release();
  }

  messages(): ChatMessage[] {
    this.#release();
    // A cap can end a turn before it has said anything.
    return this.#messages.filter(({ role, content, tool_calls: calls }) => role !== 'assistant' || content || calls);
  }

  #add(message: ChatMessage): void {
    (this.#unanswered.size > 0 ? this.#afterResults : this.#messages).push(message);
  }

  /** Reasoning, text and calls that follow one another are one turn. */
  #assistant(): ChatMessage {
    const last = this.#messages.at(-1);
    if (last?.role === 'assistant' && this.#afterResults.length === 0) return last;
    this.#release();
    const message: ChatMessage = { role: 'assistant', content: '' };
    this.#messages.push(message);
    return message;
  }

  #release(): void {
    // A client does not run a call that was cut off, and servers refuse a call that has no result.
    for (const id of this.#unanswered) this.#messages.push({ role: 'tool', tool_call_id: id, content: 'Not run.' });
    for (const message of this.#afterResults) this.#messages.push(message);
    this.#afterResults = [];
    this.#unanswered.clear();
  }
}

export function textIn(parts: ChatPart[]): string {
  return parts.flatMap((part) => (part.type === 'text' ? [part.text] : [])).join('\n');
}
