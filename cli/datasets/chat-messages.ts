// Conversations as files hold them, made into the messages of a chat completion.
import { InputError } from '../../errors/input-error';
import { textOf } from '../../router-sidecar/apis/conversation';
import { isObject, type JsonObject, objectOf } from '../../router-sidecar/apis/json/value';
import { badCell } from './cells';
import { embedded } from './embedded';

/** ShareGPT's, LangChain's and Gemini's words for the roles. */
const ROLES = new Map(
  Object.entries({
    system: ['system'],
    developer: ['developer'],
    user: ['user', 'human', 'prompter'],
    assistant: ['assistant', 'gpt', 'chatgpt', 'ai', 'bot', 'model', 'bing', 'bard', 'function_call'],
    tool: ['tool', 'function', 'observation', 'function_response'],
  }).flatMap(([role, names]) => names.map((name) => [name, role])),
);
const CHAT_OPENING = /^\s*(\[\s*\{\s*["'](role|from)["']\s*:|\{\s*["']messages["']\s*:)/;

const speakerOf = (item: unknown): unknown => {
  const { role, from, type } = objectOf(item);
  return role ?? from ?? (ROLES.has(type as string) ? type : undefined);
};

export const isChat = (value: unknown): value is unknown[] =>
  Array.isArray(value) && value.some((item) => typeof speakerOf(item) === 'string');

/** A chat or a request that a cell holds as text. Other text stays text, even if it is JSON. */
export function chatInCell(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const inner = embedded(value);
  if (isChat(inner) || isChat(objectOf(inner).messages)) return inner;
  if (typeof inner === 'string' && CHAT_OPENING.test(value)) {
    throw new InputError('the cell starts as a chat but is not valid JSON: is it cut short?');
  }
  return value;
}

export function chatMessages(items: readonly unknown[]): JsonObject[] {
  return items.flatMap((item): JsonObject[] => {
    // A `history` often holds pairs of question and answer.
    if (Array.isArray(item) && item.length === 2 && item.every((text) => typeof text === 'string')) {
      return ['user', 'assistant'].map((role, at) => ({ role, content: item[at] }));
    }
    const role = ROLES.get(String(speakerOf(item)).toLowerCase());
    if (!role || !isObject(item)) throw badCell("a message's role", speakerOf(item), 'system, user, assistant or tool');
    const content = contentOf(item.content ?? item.value ?? item.text ?? item.parts);
    // Servers refuse a result that answers no call. The router does not take this form for the user's words.
    if (role === 'tool' && !item.tool_call_id) return [{ role: 'user', content: `[tool] Result: ${textOf(content)}` }];
    const kept = ['name', 'tool_calls', 'tool_call_id'].filter((key) => item[key] != null);
    return [{ role, content, ...Object.fromEntries(kept.map((key) => [key, item[key]])) }];
  });
}

function contentOf(content: unknown): unknown {
  if (!Array.isArray(content)) return isObject(content) ? JSON.stringify(content) : (content?.toString() ?? null);
  return content.map((part) => {
    const text = typeof part === 'string' ? part : objectOf(part).text;
    return typeof text === 'string' ? { type: 'text', text } : part;
  });
}
