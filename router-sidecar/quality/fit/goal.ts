import { digest } from '../../state/digest';
import type { Goal } from './fitted-policy';

export function goalDigest({ backends, reference, relative, judgePrice }: Goal): string {
  return digest(JSON.stringify([backends.map(({ key, price }) => [key, price]), reference, relative, judgePrice]));
}
