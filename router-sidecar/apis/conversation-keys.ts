// Keys that tie a conversation to a backend. They are hashes, so no user text reaches the store.
import { createHash } from 'node:crypto';

import { userWords } from '../../predictors/routed-text';
import type { Prompt, Tally } from './dialect';

// All are chosen, not measured. The next turn names the latest of a reply's calls and marks.
const OPENING_LENGTH = 4096;
const MOST_REMEMBERED = 12;
const MOST_SOUGHT = 4;

interface Conversation {
  prompt: Prompt;
  context: { session?: string };
  agentSession?: string;
  owner: string;
}

function key(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url').slice(0, 22);
}

/** The same in every turn. Servers that number tool calls from 0 make an id alone ambiguous. */
function openingOf({ turns }: Prompt, length = OPENING_LENGTH): string {
  for (const { role, text } of turns) {
    const words = role === 'user' ? userWords(text) : '';
    if (words !== '') return words.slice(0, length);
  }
  return '';
}

/**
 * A number from 0 up to 1 that is the same in every turn, on every router and in every release. The whole opening counts,
 * as prompts made from one template may differ only at their end.
 */
export function drawOf(session: string | undefined, prompt: Prompt): number {
  const name = session ?? (openingOf(prompt, Infinity) || (prompt.turns[0]?.text ?? ''));
  return createHash('sha256').update(name).digest().readUInt32BE() / 2 ** 32;
}

/** The keys under which an earlier turn may have been remembered, the most exact first. */
export function continuedKeys({ prompt, context, agentSession, owner }: Conversation): string[] | undefined {
  const { previousResponseId, marks, toolCallId } = prompt;
  const keys: string[] = [];
  if (previousResponseId) keys.push(key('response', previousResponseId), ownershipKey(owner, previousResponseId));
  if (marks) for (const mark of marks.slice(-MOST_SOUGHT).reverse()) keys.push(key('state', mark));
  if (context.session) keys.push(key('session', context.session));
  const opening = toolCallId !== undefined || marks ? openingOf(prompt) : undefined;
  if (toolCallId !== undefined) keys.push(key('tool', opening ?? '', toolCallId));
  if (agentSession) keys.push(key('agent', agentSession));
  if (opening !== undefined) keys.push(key('opening', opening));
  return keys.length > 0 ? keys : undefined;
}

/** The keys that a later turn may come back with. */
export function keysToRemember({ prompt, context, agentSession }: Conversation, tally?: Tally): string[] {
  const keys: string[] = [];
  if (tally?.replyId && (tally.kept || prompt.threaded)) keys.push(key('response', tally.replyId));
  if (context.session) keys.push(key('session', context.session));
  if (agentSession) keys.push(key('agent', agentSession));
  const toolCallIds = tally?.toolCallIds.slice(-MOST_REMEMBERED) ?? [];
  if (prompt.toolCallId !== undefined) toolCallIds.push(prompt.toolCallId);
  if (toolCallIds.length === 0 && !prompt.marks && !tally?.marks && !prompt.needs.includes('tools')) return keys;

  const opening = openingOf(prompt);
  for (const id of toolCallIds) keys.push(key('tool', opening, id));
  for (const mark of prompt.marks?.slice(-1) ?? []) keys.push(key('state', mark));
  for (const mark of tally?.marks?.slice(-MOST_REMEMBERED) ?? []) keys.push(key('state', mark));
  // A client may replace the ids, and one that only asks for decisions never shows them to the router.
  keys.push(key('opening', opening));
  return keys;
}

/** A choice: long enough for any background job, while a day of notes still fits a small Redis. */
export const OWNERSHIP_MS = 24 * 3_600_000;

/** Only the client that made a stored response has this key. */
export const ownershipKey = (owner: string, responseId: string): string => key('owned', owner, responseId);
