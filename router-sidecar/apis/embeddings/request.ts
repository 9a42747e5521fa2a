import { readBatch } from '../batch';
import { readConversation } from '../conversation';
import type { Prompt, RequestFormat } from '../dialect';
import { promptTokens } from '../estimate-tokens';
import { arrayOf, type JsonObject, objectOf } from '../json/value';

export const embeddingsRequest: RequestFormat = {
  path: '/embeddings',
  capFields: [],
  usageOnRequest: false,
  whyPinned: 'embeddings from different models cannot be compared',
  readPrompt: (body) => ({ ...readInputs(body), maxOutputTokens: 0, replayable: false }),
};

/** vLLM also embeds a conversation, or a batch of them, in `messages` or in `input`. It is its only way to embed an image. */
function readInputs(body: JsonObject): Prompt {
  const field = body.input == null && body.messages != null ? 'messages' : 'input';
  const batch = Array.isArray(arrayOf(body[field])[0]) ? arrayOf(body[field]) : [body[field]];
  if (field === 'input' && !objectOf(arrayOf(batch[0])[0]).role) return readBatch(body, field);
  const prompts = batch.map((messages) => readConversation(messages, field));
  const sizes = prompts.map(promptTokens);
  const most = sizes.reduce((a, b) => Math.max(a, b));
  return {
    ...prompts[sizes.indexOf(most)],
    needs: [...new Set(prompts.flatMap(({ needs }) => needs))],
    batchTokens: sizes.reduce((a, b) => a + b) - most,
  };
}
