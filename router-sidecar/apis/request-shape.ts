// What kind of request this is, apart from its words. A server that refuses one request of a shape tends to refuse all.
import type { Turn } from '../values/request';
import { isObject, type JsonObject } from './json/value';

/** These hold the caller's words, or name the caller. */
const CONTENT = new Set(['model', 'messages', 'input', 'prompt', 'system', 'instructions', 'metadata', 'user', 'seed']);
/** Fields whose text is one of a few choices. */
const CHOICE = /(effort|type|choice|tier|verbosity|format)$/;
const PLAIN_NAME = /^[\w-]{1,32}$/;
const MAX_PARTS = 48;
/** Shorter prompts fit any window, so they are all of one size. */
const SHORT_PROMPT_TOKENS = 1024;

/** Such as `chat tokens~1024 roles=user temperature=0`. It may be shown in status, so it holds none of the prompt. */
export function shapeOf(api: string, body: JsonObject, turns: Turn[], needs: string[], inputTokens: number): string {
  const parts: string[] = [];
  for (const name in body) {
    const value = body[name];
    if (CONTENT.has(name)) continue;
    if (!isObject(value)) addPart(parts, '', name, value);
    else if (PLAIN_NAME.test(name)) for (const inner in value) addPart(parts, `${name}.`, inner, value[inner]);
  }
  const roles = ['system', 'user', 'assistant', 'tool'].filter((role) => turns.some((turn) => turn.role === role));
  const size = roundedUp(Math.max(inputTokens, SHORT_PROMPT_TOKENS));
  return `${api} tokens~${size} roles=${roles.join()} ${[...needs, ...parts.sort()].join(' ')}`.trimEnd();
}

function addPart(parts: string[], parent: string, name: string, value: unknown): void {
  // Names that are numbers, as in `logit_bias`, are data.
  if (parts.length >= MAX_PARTS || !PLAIN_NAME.test(name) || Number(name) >= 0) return;
  let kind = '';
  if (Array.isArray(value)) kind = `[~${roundedUp(value.length)}]`;
  else if (typeof value === 'boolean' || value === 0 || value === 1) kind = `=${value}`;
  else if (typeof value === 'number') kind = value > 1 ? `~${roundedUp(value)}` : value < 0 ? '<0' : '<1';
  else if (typeof value === 'string' && CHOICE.test(name) && PLAIN_NAME.test(value)) kind = `=${value}`;
  parts.push(parent + name + kind);
}

/** Servers' limits are mostly powers of two. */
const roundedUp = (count: number): number => 2 ** Math.ceil(Math.log2(count));
