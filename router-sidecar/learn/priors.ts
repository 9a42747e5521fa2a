// What is believed of a backend before any traffic.
import type { BackendConfig } from '../../crds/router-config';
import { clamp } from '../numerics/vectors';

const PM = Number(process.env.PM ?? 0.65),
  PS = Number(process.env.PS ?? 0.05);
export const DEFAULT_INPUT_TOKENS = 256;
export const DEFAULT_OUTPUT_TOKENS = 256;

/**
 * The stated quality, or else a guess. With `byPrice`, dearer models are guessed to be a little better. The guess rests
 * on this backend alone, so that adding a backend changes no other's.
 */
export function priorQuality({ expected, price }: BackendConfig, byPrice: boolean): number {
  const perMillion = (price.inputPerMillionTokens + price.outputPerMillionTokens) / 2;
  return expected?.quality ?? (byPrice ? PM + clamp(PS * Math.log(perMillion), -0.15, 0.15) : 0.6);
}
