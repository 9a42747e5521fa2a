// The APIs that a router speaks.
import { chatReply } from './chat/reply';
import { chatRequest } from './chat/request';
import { completionsRequest } from './completions/request';
import type { Dialect } from './dialect';
import { embeddingsReply } from './embeddings/reply';
import { embeddingsRequest } from './embeddings/request';
import { messagesReply } from './messages/reply';
import { messagesRequest } from './messages/request';
import { responsesReply } from './responses/reply';
import { responsesRequest } from './responses/request';

export const chat: Dialect = { api: 'chat', provider: 'openai', ...chatRequest, ...chatReply };
export const completions: Dialect = { api: 'completions', provider: 'openai', ...completionsRequest, ...chatReply };
export const embeddings: Dialect = {
  api: 'embeddings',
  provider: 'openai',
  mayReplyInBytes: true,
  ...embeddingsRequest,
  ...embeddingsReply,
};
export const responses: Dialect = {
  api: 'responses',
  provider: 'openai',
  hasFixedFirstEvent: true,
  ...responsesRequest,
  ...responsesReply,
};
export const messages: Dialect = { api: 'messages', provider: 'anthropic', ...messagesRequest, ...messagesReply };

export const DIALECTS = [chat, completions, responses, embeddings, messages];
