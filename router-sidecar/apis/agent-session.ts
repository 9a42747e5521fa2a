// The names that agents already give their conversations.
import { type JsonObject, objectOf, parseObject, stringOf } from './json/value';

/** Claude Code's `metadata.user_id` is JSON, and was once `user_…_session_UUID`. A bare user is no session. */
const SESSION_IN_USER = /_session_([\w-]+)$/;
const LONGEST_USER = 1024;

/** Claude Code's, then Codex's new and old, then those of OpenRouter, OpenCode and LiteLLM. */
export function sessionInHeaders(headers: Record<string, unknown>): string | undefined {
  const session =
    headers['x-claude-code-session-id'] ??
    headers['thread-id'] ??
    headers['session-id'] ??
    headers.session_id ??
    headers['x-session-id'] ??
    headers['x-session-affinity'] ??
    headers['x-litellm-session-id'];
  if (!session) return undefined;
  // A subagent shares the session's id, but has a task of its own.
  const subagent = headers['x-claude-code-agent-id'];
  return subagent ? `${String(session)} ${String(subagent)}` : String(session);
}

export function sessionInBody(body: JsonObject): string | undefined {
  const named = stringOf(body.session_id) || stringOf(body.prompt_cache_key);
  if (named || !body.metadata) return named || undefined;
  const { session_id: session, user_id: id } = objectOf(body.metadata);
  const user = stringOf(id).slice(0, LONGEST_USER);
  const inUser = user.startsWith('{') ? parseObject(user)?.session_id : SESSION_IN_USER.exec(user)?.[1];
  return stringOf(session ?? inUser) || undefined;
}
