import { readBatch } from '../batch';
import { positiveCount, readOptions } from '../conversation';
import type { RequestFormat } from '../dialect';

export const completionsRequest: RequestFormat = {
  path: '/completions',
  promptField: 'prompt',
  capFields: ['max_tokens'],
  usageOnRequest: true,
  readPrompt(body) {
    const prompt = readBatch(body, 'prompt');
    readOptions(prompt, undefined, body.response_format);
    prompt.maxOutputTokens = positiveCount(body, 'max_tokens');
    return prompt;
  },
};
