import type { Price, Rates } from './schema/backend';

/**
 * The quality that one reference cost is worth at a willingness to pay of 1. Models that are worth routing between
 * differ by tenths, so at full scale MixLLM's setting of 1.4 would hardly ever pay for the best one.
 */
export const QUALITY_PER_REFERENCE_COST = 0.2;

/** OpenAI's priority tier costs about twice the standard one. A budget should not count a faster tier as free. */
const DEFAULT_TIER_FACTORS: Record<string, number> = { priority: 2, fast: 2 };

/** The rates for a request whose prompt is this long. */
export function ratesFor(price: Price, inputTokens: number): Rates {
  if (!price.longPrompts) return price;
  const passed = price.longPrompts.filter(({ aboveTokens }) => inputTokens > aboveTokens);
  return passed.sort((a, b) => b.aboveTokens - a.aboveTokens)[0] ?? price;
}

/** What a service tier multiplies a cost by. */
export function tierFactor({ serviceTiers = {} }: Price, tier: string | undefined): number {
  if (tier === undefined) return 1;
  return [serviceTiers, DEFAULT_TIER_FACTORS].find((factors) => Object.hasOwn(factors, tier))?.[tier] ?? 1;
}

export function costUsd(price: Price, inputTokens: number, outputTokens: number): number {
  const { inputPerMillionTokens, outputPerMillionTokens } = ratesFor(price, inputTokens);
  return (inputTokens * inputPerMillionTokens + outputTokens * outputPerMillionTokens) / 1e6;
}
