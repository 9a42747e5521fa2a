// The chat completion that is sent in place of a caller's request.
import type { Call } from '../call';
import { chat } from '../dialects';
import { childSpans } from '../json/splice';
import type { ChatRequest } from './chat-request';
import type { Translation } from './translation';

export interface ChatCall extends Call {
  body: ChatRequest;
  translation: Translation;
}

export function chatCallFor(call: Call, translation: Translation, body = translation.request): ChatCall {
  const raw = Buffer.from(JSON.stringify(body));
  // Anthropic's SDKs add this to the path of their own API.
  const context = call.context.query === '?beta=true' ? { ...call.context, query: undefined } : call.context;
  return { ...call, dialect: chat, context, raw, spans: childSpans(raw), body, translation };
}
