// OpenAI's /v1/chat/completions and /v1/completions.
import type { Answer } from '../answer';
import type { RequestBody } from '../options';
import { dataEvent, type Dialect, unixSeconds } from './dialect';

export const chat: Dialect = (answer, body) => {
  const { whole, chunk, closing } = envelope(answer, body, ['chatcmpl', 'chat.completion', 'chat.completion.chunk']);
  return {
    whole: () => whole({ message: { role: 'assistant', content: answer.tokens.join(''), refusal: null } }),
    opening: () => chunk({ delta: { role: 'assistant', content: '' } }),
    token: (content) => chunk({ delta: { content } }),
    closing: () => closing({ delta: {} }),
  };
};

export const completions: Dialect = (answer, body) => {
  const { whole, chunk, closing } = envelope(answer, body, ['cmpl', 'text_completion', 'text_completion']);
  return {
    whole: () => whole({ text: answer.tokens.join('') }),
    opening: () => '',
    token: (text) => chunk({ text }),
    closing: () => closing({ text: '' }),
  };
};

interface Envelope {
  whole(choice: object): object;
  chunk(choice: object): string;
  closing(choice: object): string;
}

function envelope(answer: Answer, body: RequestBody, [prefix, wholeType, chunkType]: string[]): Envelope {
  const { serial, model, inputTokens, tokens, truncated } = answer;
  const id = `${prefix}-${serial}`;
  const created = unixSeconds();
  const reason = truncated ? 'length' : 'stop';
  const usage = {
    prompt_tokens: inputTokens,
    completion_tokens: tokens.length,
    total_tokens: inputTokens + tokens.length,
  };
  const wantsUsage = (body.stream_options as RequestBody | undefined)?.include_usage === true;
  const choices = (choice: object, finish: string | null): object[] => [
    { index: 0, ...choice, logprobs: null, finish_reason: finish },
  ];
  const event = (choices: object[], usage: object | null = null): string =>
    dataEvent({ id, object: chunkType, created, model, choices, usage: wantsUsage ? usage : undefined });
  return {
    whole: (choice) => ({ id, object: wholeType, created, model, choices: choices(choice, reason), usage }),
    chunk: (choice) => event(choices(choice, null)),
    closing: (choice) => `${event(choices(choice, reason))}${wantsUsage ? event([], usage) : ''}data: [DONE]\n\n`,
  };
}
