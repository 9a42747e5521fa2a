// A departure from MixLLM: eq. 8 subtracts dollars from a quality. Here the reference cost counts as
// QUALITY_PER_REFERENCE_COST.
import { QUALITY_PER_REFERENCE_COST } from '../../../../crds/price';
import type { Objective } from '../../objective';
import { weigh } from '../estimates';

/** MixLLM eq. 8. */
export function tradeoff(willingnessToPay: number): Objective {
  return {
    score: (estimates, scores) => weigh(estimates, willingnessToPay, QUALITY_PER_REFERENCE_COST, scores),
  };
}
