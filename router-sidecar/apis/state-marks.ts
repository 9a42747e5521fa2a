// State is what only one backend can read: signed or encrypted reasoning, and whatever it has stored. A mark stands for
// one piece of it, and is the same in the reply that gives it and in the request that brings it back.
import { arrayOf, type JsonObject, objectOf } from './json/value';

export interface Marked {
  marks?: string[];
}

/** Enough of a signature or a ciphertext to tell it from every other. */
const MARK_LENGTH = 128;

export function mark(holder: Marked, value: unknown): void {
  if (typeof value === 'string' && value !== '') (holder.marks ??= []).push(value.slice(-MARK_LENGTH));
}

/** A content block, an item, or an entry of a chat message's reasoning. */
export function markSealed(holder: Marked, part: JsonObject): void {
  mark(holder, part.signature);
  mark(holder, part.encrypted_content);
  if (part.type === 'redacted_thinking' || part.type === 'reasoning.encrypted') mark(holder, part.data);
}

/** Chat completions have no field for it, so OpenRouter, LiteLLM and Gemini each have their own. */
export function markChatMessage(holder: Marked, message: JsonObject): void {
  for (const part of arrayOf(message.reasoning_details ?? message.thinking_blocks)) markSealed(holder, objectOf(part));
  if (message.audio) mark(holder, objectOf(message.audio).id);
  if (!message.extra_content) return;
  for (const vendor of Object.values(objectOf(message.extra_content))) mark(holder, objectOf(vendor).thought_signature);
}

/** A container or a conversation is named by its id, or by an object that holds it. */
export function markStored(holder: Marked, stored: unknown): void {
  mark(holder, objectOf(stored).id ?? stored);
}
