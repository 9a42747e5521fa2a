// OpenAI's /v1/embeddings. The vectors depend on the text alone, and mean nothing.
import { createHash } from 'node:crypto';
import { textOf } from '../answer';
import type { Dialect } from './dialect';

const DIMENSIONS = 8;

export const embeddings: Dialect = ({ model, inputTokens }, body) => {
  const inputs: unknown[] = Array.isArray(body.input) && typeof body.input[0] !== 'number' ? body.input : [body.input];
  const data = inputs.map((input, index) => {
    const digest = createHash('sha256').update(textOf(input)).digest();
    const vector = Float32Array.from(digest.subarray(0, DIMENSIONS), (byte) => byte / 128 - 1);
    const embedding = body.encoding_format === 'base64' ? Buffer.from(vector.buffer).toString('base64') : [...vector];
    return { object: 'embedding', index, embedding };
  });
  const usage = { prompt_tokens: inputTokens, total_tokens: inputTokens };
  const nothing = (): string => '';
  return { whole: () => ({ object: 'list', model, data, usage }), opening: nothing, token: nothing, closing: nothing };
};
