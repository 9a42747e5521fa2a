// A chat completion request, built from the turns of another API.
import type { JsonObject } from '../json/value';
import { unpackCallId } from './call-ids';

export type ChatPart = { type: 'text'; text: string } | ({ type: 'image_url' | 'file' | 'input_audio' } & JsonObject);

export interface ChatMessage {
  role: 'system' | 'user' | 'assistant' | 'tool';
  content: string | ChatPart[] | null;
  reasoning_content?: string;
  tool_calls?: JsonObject[];
  tool_call_id?: string;
}

export interface ChatRequest extends JsonObject {
  messages: ChatMessage[];
}

export const textPart = (text: string): ChatPart => ({ type: 'text', text });

/** The three levels that every server with `reasoning_effort` knows. */
const EFFORTS = new Map<unknown, string>([
  ...['none', 'minimal', 'low'].map((effort) => [effort, 'low'] as const),
  ['medium', 'medium'],
  ...['high', 'xhigh', 'max'].map((effort) => [effort, 'high'] as const),
]);

export const chatEffort = (effort: unknown): string | undefined => EFFORTS.get(effort);

export function functionTool(name: string, description: unknown, parameters: unknown, strict?: unknown): JsonObject {
  return {
    type: 'function',
    function: {
      name,
      description: description || undefined,
      parameters: parameters ?? { type: 'object', properties: {} },
      strict: strict || undefined,
    },
  };
}

/** Servers refuse an empty list of tools, and the options of tools without any. */
export function toolFields(tools: JsonObject[], choice: unknown, parallel: boolean): JsonObject {
  return tools.length > 0 ? { tools, tool_choice: choice, parallel_tool_calls: parallel ? undefined : false } : {};
}

/** Keeps the order that chat servers insist on: one opening system message, and results straight after their calls. */
export class ChatHistory {
  readonly callIds = new Set<string>();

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
    message.reasoning_content = (message.reasoning_content ?? '') + text;
  }

  call(packedId: string, name: string, json: string): void {
    const { id, extra } = unpackCallId(packedId);
    const message = this.#assistant();
    message.content ||= null;
    (message.tool_calls ??= []).push({
      id,
      type: 'function',
      function: { name, arguments: json },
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
    return this.#messages;
  }

  #add(message: ChatMessage): void {
    (this.#unanswered.size > 0 ? this.#afterResults : this.#messages).push(message);
  }

  /** Reasoning, text and calls that follow one another are one turn. */
  #assistant(): ChatMessage {
    if (this.#afterResults.length > 0) this.#release();
    const last = this.#messages.at(-1);
    if (last?.role === 'assistant') return last;
    const message: ChatMessage = { role: 'assistant', content: '' };
    this.#messages.push(message);
    return message;
  }

  #release(): void {
    for (const message of this.#afterResults) this.#messages.push(message);
    this.#afterResults = [];
    this.#unanswered.clear();
  }
}

export function textIn(parts: ChatPart[]): string {
  return parts.flatMap((part) => (part.type === 'text' ? [part.text] : [])).join('\n');
}
