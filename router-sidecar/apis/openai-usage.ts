// Token counts in OpenAI's shape, whose chat and Responses APIs differ only in their names.
import { countOf, type JsonObject, objectOf } from './json/value';
import type { Tally } from './dialect';

export interface UsageNames {
  input: string;
  inputDetails: string;
  output: string;
  outputDetails: string;
}

/** False if it holds no counts. */
export function readUsage(usage: JsonObject, names: UsageNames, tally: Tally): boolean {
  // Gateways mix the two sets of names.
  const input = countOf(usage[names.input] ?? usage.input_tokens ?? usage.prompt_tokens);
  const output = countOf(usage[names.output] ?? usage.output_tokens ?? usage.completion_tokens);
  const total = countOf(usage.total_tokens);
  // Some servers fill the field with zeros in chunks that have no counts.
  if (!input && !output && !total) return false;
  const details = objectOf(usage[names.inputDetails]);
  // DeepSeek and Moonshot have names of their own, and gateways in front of Anthropic keep its names.
  const cached = countOf(details.cached_tokens ?? usage.prompt_cache_hit_tokens ?? usage.cached_tokens) ?? 0;
  const written = countOf(details.cache_write_tokens ?? usage.cache_creation_input_tokens) ?? 0;
  if (cached + written > 0) tally.cache = { cachedInputTokens: cached, cacheWriteTokens: written };

  // What the total holds beyond its two parts is reasoning, as at xAI and Gemini, unless it is just the cache.
  const reasoning = countOf(objectOf(usage[names.outputDetails]).reasoning_tokens ?? usage.reasoning_tokens) ?? 0;
  const beyond = input === undefined || total === undefined ? 0 : Math.max(0, total - input - (output ?? 0));
  const cacheApart = beyond !== reasoning && beyond === cached + written ? beyond : 0;
  const reasoningApart = beyond - cacheApart || (reasoning > (output ?? 0) ? reasoning : 0);

  // Some hosts of embeddings give only the total.
  if (input !== undefined) tally.inputTokens = input + cacheApart;
  else if (output === undefined) tally.inputTokens = total ?? tally.inputTokens;
  if (output !== undefined || reasoningApart > 0) tally.outputTokens = (output ?? 0) + reasoningApart;
  if (reasoning + reasoningApart > 0) tally.reasoningTokens = reasoning || reasoningApart;
  return true;
}
