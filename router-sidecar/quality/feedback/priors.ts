// What is believed of a backend before any traffic. A guess rests on that backend alone, so adding one changes no other.
import { statedPrice } from '../../../crds/capacity';
import type { BackendConfig } from '../../../crds/router-config';
import type { Price } from '../../../crds/schema/backend';
import { clamp } from '../../../predictors/numerics/vectors';
import { DEFAULT_INPUT_TOKENS } from '../../values/forecasts';

// Tuned on streams from the MMLU-Pro training split.
const USUAL_QUALITY = 0.65;
const QUALITY_PER_PRICE_LEVEL = 0.05;
const ADVANTAGE_PER_LENGTH_LEVEL = 0.015;

/** The logarithm of the price, from -3 to 3, and 0 at a dollar for a million tokens. */
export function priceLevel(price: Price): number {
  return clamp(Math.log((price.inputPerMillionTokens + price.outputPerMillionTokens) / 2), -3, 3);
}

/** Dearer models tend to be better. */
export function guessedQuality(level: number): number {
  return USUAL_QUALITY + QUALITY_PER_PRICE_LEVEL * level;
}

/**
 * Their lead tends to be wider on long prompts. Without this, cost alone would send a dear model the short prompts, where
 * it helps least, and feedback would seldom show the mistake.
 */
export function guessedAdvantage(level: number, inputTokens: number): number {
  return ADVANTAGE_PER_LENGTH_LEVEL * level * clamp(Math.log(inputTokens / DEFAULT_INPUT_TOKENS), -1.5, 1);
}

/** What replicas cost says little of their model, so an API's price for the same model is used where there is one. */
export function priceOfModel(config: BackendConfig, all: { config: BackendConfig }[]): Price {
  const hosted = config.capacity && all.find((other) => !other.config.capacity && other.config.model === config.model);
  return statedPrice(hosted?.config ?? config);
}
