// TensorOpera's per-backend prompt adaptors.
import type { BackendSpec } from '../../crds/schema/backend';
import { isObject, type JsonObject, objectOf } from './json/value';

export type PromptAdaptor = NonNullable<BackendSpec['promptAdaptor']>;

/**
 * Adapts chat messages. Those that do not change are returned as the same objects. A message is adapted alike on every
 * turn, since prefix caches and Anthropic's signed thinking both depend on the history staying the same.
 */
export function adaptMessages<T>(
  messages: readonly T[],
  { system, prefix = '', suffix = '' }: PromptAdaptor = {},
  textType = 'text',
): (T | JsonObject)[] {
  const part = (text: string): JsonObject[] => (text ? [{ type: textType, text }] : []);
  const adapted = messages.map((message) => {
    if (prefix + suffix === '' || !isUserText(message)) return message;
    const { content } = objectOf(message);
    const wrapped = Array.isArray(content)
      ? [...part(prefix), ...content, ...part(suffix)]
      : prefix + String(content) + suffix;
    return { ...message, content: wrapped };
  });
  const roles = messages.map((message) => objectOf(message).role);
  const first = roles.find((role) => role === 'system' || role === 'developer' || role === 'assistant');
  const hasSystem = first !== undefined && first !== 'assistant';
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
