// Codex reads a Responses stream in its own way: only events reset its idle timer, and only `response.failed` tells it
// that its history is too long.
import type { Call } from './call';
import { headerValue } from './headers';

export function isCodexStream({ dialect, body, context }: Call): boolean {
  const originator = headerValue(context.headers, 'originator') ?? '';
  return dialect.api === 'responses' && body.stream === true && /^codex/i.test(originator);
}
