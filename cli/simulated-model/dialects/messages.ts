// Anthropic's /v1/messages.
import { type Dialect, namedEvent } from './dialect';

export const messages: Dialect = ({ serial, model, inputTokens, tokens, truncated }) => {
  const head = { id: `msg_${serial}`, type: 'message', role: 'assistant', model, stop_sequence: null };
  const stop = { stop_reason: truncated ? 'max_tokens' : 'end_turn', stop_sequence: null };
  const usage = { input_tokens: inputTokens, output_tokens: tokens.length };
  return {
    whole: () => ({ ...head, ...stop, content: [{ type: 'text', text: tokens.join('') }], usage }),
    opening: () =>
      namedEvent('message_start', {
        message: { ...head, stop_reason: null, content: [], usage: { ...usage, output_tokens: 0 } },
      }) + namedEvent('content_block_start', { index: 0, content_block: { type: 'text', text: '' } }),
    token: (text) => namedEvent('content_block_delta', { index: 0, delta: { type: 'text_delta', text } }),
    closing: () =>
      namedEvent('content_block_stop', { index: 0 }) +
      namedEvent('message_delta', { delta: stop, usage: { output_tokens: tokens.length } }) +
      namedEvent('message_stop'),
  };
};
