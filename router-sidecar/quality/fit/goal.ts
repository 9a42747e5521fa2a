import { digest } from '../../state/digest';
import type { Goal } from './fitted-policy';

export function goalDigest({ backends, reference, relative, judgePrice }: Goal): string {
  return digest(
    JSON.stringify([
      backends.map(({ key, price, statedPrice = price }) => [key, statedPrice]),
      reference,
      relative,
      judgePrice,
    ]),
  );
}
