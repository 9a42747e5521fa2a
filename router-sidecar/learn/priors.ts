// What is believed of a backend before any traffic.
import type { BackendConfig } from '../../crds/router-config';
import { clamp } from '../numerics/vectors';

export const DEFAULT_INPUT_TOKENS = 256;
export const DEFAULT_OUTPUT_TOKENS = 256;

/**
 * The stated quality, or else a guess. With `byPrice`, dearer models are guessed to be a little better. The guess rests
 * on this backend alone, so that adding a backend changes no other's.
 */
export function priorQuality({ expected, price }: BackendConfig, byPrice: boolean): number {
  const perMillion = (price.inputPerMillionTokens + price.outputPerMillionTokens) / 2;
  return expected?.quality ?? 0.6 + (byPrice ? clamp(0.02 * Math.log(perMillion), -0.1, 0.1) : 0);
}
