import { Refusal } from '../../values/refusal';
import { positiveCount, readConversation, readOptions } from '../conversation';
import type { Prompt, RequestFormat } from '../dialect';
import { arrayOf, type JsonObject, objectOf, stringOf } from '../json/value';
import { markStored } from '../state-marks';
import { repairMessages } from './repair-history';
import { messagesToChat } from './to-chat';

export const messagesRequest: RequestFormat = {
  path: '/messages',
  promptField: 'messages',
  systemField: 'system',
  textPart: 'text',
  capFields: ['max_tokens'],
  effortPatch: (effort) =>
    effort === 'none'
      ? { thinking: { type: 'disabled', budget_tokens: null, display: null } }
      : { output_config: { effort: effort === 'minimal' ? 'low' : effort } },
  usageOnRequest: false,
  // Anthropic reads this one; vLLM's copy of its API reads the bearer token.
  keyHeader: 'x-api-key',
  countPath: '/count_tokens',
  toChat: messagesToChat,
  repairHistory: repairMessages,
  readPrompt(body, headers = {}) {
    const prompt = readConversation(body.messages, 'messages', body.system);
    readOptions(prompt, body.tools, objectOf(body.output_config).format ?? body.output_format);
    prompt.maxOutputTokens = positiveCount(body, 'max_tokens');
    markStored(prompt, body.container);
    if (body.thread) readThread(objectOf(body.thread), headers, prompt);
    if (body.container || body.thread || arrayOf(body.mcp_servers).length > 0) prompt.replayable = false;
    return prompt;
  },
};

/**
 * In a thread a client sends only its new messages, and a server that lacks threads answers those alone without a word.
 * The tool runner of Anthropic's SDKs starts one unasked, and on this refusal sends its whole history instead.
 */
function readThread(thread: JsonObject, headers: Record<string, unknown>, prompt: Prompt): void {
  if (thread.type === 'create' && /ToolRunner/i.test(stringOf(headers['x-stainless-helper']))) {
    throw new Refusal('thread_unsupported_request', 'Send the whole conversation, with no thread.', {
      param: 'thread',
    });
  }
  prompt.threaded = true;
  prompt.previousResponseId = stringOf(thread.previous_message_id) || undefined;
}
