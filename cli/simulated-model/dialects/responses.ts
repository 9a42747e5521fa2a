// OpenAI's /v1/responses.
import { type Dialect, namedEvent, unixSeconds } from './dialect';

export const responses: Dialect = ({ serial, model, inputTokens, tokens, truncated }) => {
  const text = tokens.join('');
  const status = truncated ? 'incomplete' : 'completed';
  const part = { type: 'output_text', text, annotations: [] };
  const item = { id: `msg_${serial}`, type: 'message', role: 'assistant', status, content: [part] };
  const place = { item_id: item.id, output_index: 0, content_index: 0 };
  const head = { id: `resp_${serial}`, object: 'response', created_at: unixSeconds(), model, error: null };
  const whole = {
    ...head,
    status,
    incomplete_details: truncated ? { reason: 'max_output_tokens' } : null,
    output: [item],
    usage: { input_tokens: inputTokens, output_tokens: tokens.length, total_tokens: inputTokens + tokens.length },
  };
  let sequence = 0;
  const event = (type: string, data: object): string =>
    namedEvent(`response.${type}`, { sequence_number: sequence++, ...data });
  return {
    whole: () => whole,
    opening: () =>
      event('created', { response: { ...head, status: 'in_progress', output: [], usage: null } }) +
      event('output_item.added', { output_index: 0, item: { ...item, status: 'in_progress', content: [] } }) +
      event('content_part.added', { ...place, part: { ...part, text: '' } }),
    token: (delta) => event('output_text.delta', { ...place, delta }),
    closing: () =>
      event('output_text.done', { ...place, text }) +
      event('content_part.done', { ...place, part }) +
      event('output_item.done', { output_index: 0, item }) +
      event(status, { response: whole }),
  };
};
