import { readBatch } from '../batch';
import type { RequestFormat } from '../dialect';

export const embeddingsRequest: RequestFormat = {
  path: '/embeddings',
  capFields: [],
  usageOnRequest: false,
  whyPinned: 'embeddings from different models cannot be compared',
  readPrompt: (body) => ({ ...readBatch(body, 'input'), maxOutputTokens: 0, replayable: false }),
};
