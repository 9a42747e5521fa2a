import { need, positiveCount, readConversation, readOptions } from '../conversation';
import type { RequestFormat } from '../dialect';

export const chatRequest: RequestFormat = {
  path: '/chat/completions',
  promptField: 'messages',
  textPart: 'text',
  capFields: ['max_tokens', 'max_completion_tokens'],
  effortPatch: (effort) => ({ reasoning_effort: effort }),
  usageOnRequest: true,
  readPrompt(body) {
    const prompt = readConversation(body.messages, 'messages');
    readOptions(prompt, body.tools ?? body.functions, body.response_format);
    prompt.maxOutputTokens = positiveCount(body, 'max_completion_tokens') ?? positiveCount(body, 'max_tokens');
    prompt.answers = positiveCount(body, 'n');
    if (body.audio) need(prompt, 'audio');
    // `plugins` and `search_parameters` are web search at OpenRouter and xAI.
    if (body.store || body.web_search_options || body.plugins || body.search_parameters) prompt.replayable = false;
    return prompt;
  },
};
