import { readBatch } from '../batch';
import { readConversation } from '../conversation';
import type { Prompt, RequestFormat } from '../dialect';
import { promptTokens } from '../estimate-tokens';
import { arrayOf, type JsonObject } from '../json/value';

export const embeddingsRequest: RequestFormat = {
  path: '/embeddings',
  capFields: [],
  usageOnRequest: false,
  whyPinned: 'embeddings from different models cannot be compared',
  readPrompt: (body) => ({ ...readInputs(body), maxOutputTokens: 0, replayable: false }),
};

/** vLLM also embeds a conversation, or a batch of them. It is its only way to embed an image. */
function readInputs(body: JsonObject): Prompt {
  if (body.input != null || body.messages == null) return readBatch(body, 'input');
  const batch = Array.isArray(arrayOf(body.messages)[0]) ? arrayOf(body.messages) : [body.messages];
  const prompts = batch.map((messages) => readConversation(messages, 'messages'));
  const sizes = prompts.map(promptTokens);
  const most = sizes.reduce((a, b) => Math.max(a, b));
  return {
    ...prompts[sizes.indexOf(most)],
    needs: [...new Set(prompts.flatMap(({ needs }) => needs))],
    batchTokens: sizes.reduce((a, b) => a + b) - most,
  };
}
