import { ratesFor, tierFactor } from '../../crds/price';
import type { Price } from '../../crds/schema/backend';
import type { Usage } from '../values/decision';

/** What a usage costs, or would if the answer were `lengthRatio` times as long. */
export function priceOf(price: Price, usage: Usage, lengthRatio = 1): number {
  const { cachedInputTokens: read = 0, cacheWriteTokens: written = 0, hourCacheWriteTokens: forAnHour = 0 } = usage;
  const rates = ratesFor(price, usage.inputTokens);
  const { inputPerMillionTokens: input, cachedInputPerMillionTokens: readPrice = input } = rates;
  const { cacheWritePerMillionTokens: writePrice = input, hourCacheWritePerMillionTokens: hourPrice = writePrice } =
    rates;
  const plain =
    (usage.inputTokens - read - written) * input + usage.outputTokens * lengthRatio * rates.outputPerMillionTokens;
  const cached = read * readPrice + (written - forAnHour) * writePrice + forAnHour * hourPrice;
  return (tierFactor(price, usage.serviceTier) * (plain + cached)) / 1e6;
}
