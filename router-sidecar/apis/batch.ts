import { estimateTokens } from './estimate-tokens';
import { type JsonObject, stringOf } from './json/value';
import { invalid, positiveCount } from './conversation';
import type { Prompt } from './dialect';

/** A string, token ids, or an array of either. Each input has the context window to itself, and each is paid for. */
export function readBatch(body: JsonObject, field: string): Prompt {
  const value = body[field];
  if (typeof value !== 'string' && !Array.isArray(value)) throw invalid(field, 'must be a string or an array');
  const inputs: unknown[] = typeof value === 'string' || typeof value[0] === 'number' ? [value] : value;
  let longest: unknown;
  let longestTokens = 0;
  let allTokens = 0;
  for (const input of inputs) {
    const tokens = Array.isArray(input) ? input.length : estimateTokens(stringOf(input));
    allTokens += tokens;
    if (longest === undefined || tokens > longestTokens) [longest, longestTokens] = [input, tokens];
  }
  return {
    turns: [{ role: 'user', text: stringOf(longest) }],
    otherTokens: Array.isArray(longest) ? longestTokens : 0,
    batchTokens: allTokens - longestTokens,
    needs: [],
    replayable: true,
    answers: Math.max(inputs.length, 1) * (positiveCount(body, 'n') ?? 1),
  };
}
