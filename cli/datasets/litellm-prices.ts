// LiteLLM states prices for one token: in its list, model_prices_and_context_window.json, and in a proxy's config.
import type { Price } from '../../crds/schema/backend';
import { arrayOf, countOf, type JsonObject, objectOf, parseObject } from '../../router-sidecar/apis/json/value';

type Rates = Omit<Price, 'longPrompts' | 'serviceTiers'>;

const RATE_NAMES: Record<keyof Rates, string> = {
  inputPerMillionTokens: 'input_cost_per_token',
  cachedInputPerMillionTokens: 'cache_read_input_token_cost',
  cacheWritePerMillionTokens: 'cache_creation_input_token_cost',
  hourCacheWritePerMillionTokens: 'cache_creation_input_token_cost_above_1hr',
  outputPerMillionTokens: 'output_cost_per_token',
};
const SERVICE_TIERS = ['priority', 'flex'];

/** Undefined for a model that is not priced by the token. */
export function litellmPrice(entry: JsonObject): Price | undefined {
  const ranges = arrayOf(entry.tiered_pricing).map(objectOf);
  const usual = { ...ratesIn(entry), ...ratesIn(ranges[0] ?? {}) };
  const { inputPerMillionTokens: input, outputPerMillionTokens: output } = usual;
  if (input === undefined || output === undefined) return undefined;
  const rates = { ...usual, inputPerMillionTokens: input, outputPerMillionTokens: output };

  const thousands = new Set(Object.keys(entry).flatMap((name) => /_above_(\d+)k_tokens$/.exec(name)?.[1] ?? []));
  const longPrompts = [
    ...[...thousands].map((count) => ({
      aboveTokens: 1000 * Number(count),
      ...ratesIn(entry, `_above_${count}k_tokens`),
    })),
    ...ranges.slice(1).map((range) => ({ aboveTokens: countOf(arrayOf(range.range)[0]) ?? 0, ...ratesIn(range) })),
  ]
    .filter((tier) => tier.aboveTokens > 0 && Object.keys(tier).length > 1)
    .map((tier) => ({ ...rates, ...tier }));
  // A tier has one factor here, so the larger of the two keeps a budget safe.
  const serviceTiers = SERVICE_TIERS.flatMap((tier) => {
    const { inputPerMillionTokens = 0, outputPerMillionTokens = 0 } = ratesIn(entry, `_${tier}`);
    const factor = Math.max(input && inputPerMillionTokens / input, output && outputPerMillionTokens / output);
    return factor > 0 ? [[tier, Number(factor.toPrecision(4))]] : [];
  });
  return {
    ...rates,
    ...(longPrompts.length > 0 && { longPrompts }),
    ...(serviceTiers.length > 0 && { serviceTiers: Object.fromEntries(serviceTiers) }),
  };
}

function ratesIn(entry: JsonObject, ending = ''): Partial<Rates> {
  const rates = Object.entries(RATE_NAMES).map(([name, key]) => [name, perMillion(entry[key + ending])]);
  return Object.fromEntries(rates.filter(([, usd]) => usd !== undefined));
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
