// TensorOpera's per-backend prompt adaptors.
import type { BackendSpec } from '../../crds/schema/backend';
import { isObject, type JsonObject, objectOf } from './json/value';

export type PromptAdaptor = NonNullable<BackendSpec['promptAdaptor']>;

/** Adapts chat messages. Those that do not change are returned as the same objects. */
export function adaptMessages<T>(
  messages: readonly T[],
  { system, prefix = '', suffix = '' }: PromptAdaptor = {},
  textType = 'text',
): (T | JsonObject)[] {
  const adapted: (T | JsonObject)[] = [...messages];
  const last = messages.findLastIndex(isUserText);
  if (last >= 0 && prefix + suffix !== '') {
    const message = objectOf(messages[last]);
    const part = (text: string): JsonObject[] => (text ? [{ type: textType, text }] : []);
    const content = Array.isArray(message.content)
      ? [...part(prefix), ...message.content, ...part(suffix)]
      : prefix + String(message.content) + suffix;
    adapted[last] = { ...message, content };
  }
  const hasSystem = messages.some((message) => ['system', 'developer'].includes(objectOf(message).role as string));
  return system && !hasSystem ? [{ role: 'system', content: system }, ...adapted] : adapted;
}

/** Anthropic sends tool results as user messages, and allows no text before them. */
function isUserText(message: unknown): boolean {
  if (!isObject(message) || message.role !== 'user') return false;
  const { content } = message;
  return Array.isArray(content)
    ? !content.some((part) => objectOf(part).type === 'tool_result')
    : typeof content === 'string';
}
