import type { QualityVerdict, ServedQuality } from '../../values/served-quality';
import { percent } from './format';

const VERDICTS: Record<QualityVerdict, string> = {
  Held: 'is held',
  Missed: 'is missed',
  Unproven: 'lies inside that interval, so it is not proven to be held or missed',
};

export const describeInterval = ({ low, high }: ServedQuality): string => `${percent(low)} to ${percent(high)}`;

/** The same words for the page, the terminal and the policy's condition. */
export function describeServedQuality(served: ServedQuality): string {
  const { value, floor, basis, verdict } = served;
  const source = basis === 'Reviewed' ? 'the judge and reviews' : 'the judge alone';
  return `Going by ${source}, recent answers had ${percent(value)} of the reference's quality (${describeInterval(served)}). The floor of ${percent(floor, 2).replace(/\.?0+%/, '%')} ${VERDICTS[verdict]}.`;
}
