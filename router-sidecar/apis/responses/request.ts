import { invalid, positiveCount, readConversation, readOptions } from '../conversation';
import type { RequestFormat } from '../dialect';
import { objectOf, stringOf } from '../json/value';
import { markStored } from '../state-marks';
import { OWN_MARK } from '../translate/call-ids';
import { repairInput } from './repair-history';
import { responsesToChat } from './to-chat';

export const responsesRequest: RequestFormat = {
  path: '/responses',
  promptField: 'input',
  systemField: 'instructions',
  textPart: 'input_text',
  capFields: ['max_output_tokens'],
  effortPatch: (effort) => ({ reasoning: { effort } }),
  usageOnRequest: false,
  storesByDefault: true,
  countPath: '/input_tokens',
  toChat: responsesToChat,
  repairHistory: repairInput,
  readPrompt(body) {
    // A stored prompt or an earlier response can stand in for the input.
    const { input } = body;
    const plain = input == null || typeof input === 'string' || (Array.isArray(input) && input.length === 0);
    const prompt = readConversation(plain ? [{ role: 'user', content: input }] : input, 'input', body.instructions);
    readOptions(prompt, body.tools, objectOf(body.text).format);
    prompt.maxOutputTokens = positiveCount(body, 'max_output_tokens');
    prompt.previousResponseId = stringOf(body.previous_response_id) || undefined;
    if (prompt.previousResponseId?.startsWith(`resp_${OWN_MARK}`)) {
      const advice = 'Send the whole conversation, or make the first request with `store: true`';
      throw invalid('previous_response_id', `names a translated response, which is not stored. ${advice}`);
    }
    markStored(prompt, body.prompt);
    markStored(prompt, body.conversation);
    if (prompt.marks || body.previous_response_id || body.store || body.background) prompt.replayable = false;
    prompt.truncates = body.truncation === 'auto';
    return prompt;
  },
};
