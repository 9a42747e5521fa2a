import { costUsd } from '../../crds/price';
import type { Price } from '../../crds/schema/backend';
import type { Usage } from '../values/decision';

/** What a usage costs, or would if the answer were `lengthRatio` times as long. */
export function priceOf(price: Price, usage: Usage, lengthRatio = 1): number {
  const { cachedInputTokens: read = 0, cacheWriteTokens: written = 0, hourCacheWriteTokens: forAnHour = 0 } = usage;
  const usd = costUsd(price, usage.inputTokens - read - written, usage.outputTokens * lengthRatio);
  if (read + written === 0) return usd;
  const { inputPerMillionTokens: input, cachedInputPerMillionTokens: readPrice = input } = price;
  const { cacheWritePerMillionTokens: writePrice = input, hourCacheWritePerMillionTokens: hourPrice = writePrice } =
    price;
  return usd + (read * readPrice + (written - forAnHour) * writePrice + forAnHour * hourPrice) / 1e6;
}
