// LiteLLM states prices for one token: in its list, model_prices_and_context_window.json, and in a proxy's config.
import type { Price } from '../../crds/schema/backend';
import { type JsonObject, objectOf, parseObject } from '../../router-sidecar/apis/json/value';

const OPTIONAL_PRICES = {
  cachedInputPerMillionTokens: 'cache_read_input_token_cost',
  cacheWritePerMillionTokens: 'cache_creation_input_token_cost',
  hourCacheWritePerMillionTokens: 'cache_creation_input_token_cost_above_1hr',
};

/** Undefined for a model that is not priced by the token. */
export function litellmPrice(entry: JsonObject): Price | undefined {
  const [input, output] = [perMillion(entry.input_cost_per_token), perMillion(entry.output_cost_per_token)];
  if (input === undefined || output === undefined) return undefined;
  const optional = Object.entries(OPTIONAL_PRICES).map(([name, key]) => [name, perMillion(entry[key])]);
  return {
    inputPerMillionTokens: input,
    ...Object.fromEntries(optional.filter(([, usd]) => usd !== undefined)),
    outputPerMillionTokens: output,
  };
}

/** The entries of LiteLLM's list by model, or undefined for any other text. */
export function litellmList(text: string): Map<string, JsonObject> | undefined {
  const { sample_spec: _sample, ...models } = parseObject(text) ?? {};
  const entries = Object.entries(models).map(([model, entry]) => [model, objectOf(entry)] as const);
  return entries.some(([, entry]) => 'input_cost_per_token' in entry) ? new Map(entries) : undefined;
}

function perMillion(value: unknown): number | undefined {
  const usd = typeof value === 'string' && value.trim() ? Number(value) : value;
  // Rounding removes what binary fractions add, as in 0.30000000000000004.
  return typeof usd === 'number' && usd >= 0 && usd <= 1 ? Number((usd * 1e6).toPrecision(12)) : undefined;
}
