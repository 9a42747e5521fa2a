import { statedPrice } from '../../../../crds/capacity';
import { dataName } from '../../../../crds/complete-spec';
import { costUsd } from '../../../../crds/price';
import { argmax } from '../../../../predictors/numerics/vectors';
import { digest } from '../../../state/digest';
import type { Fleet, ObjectiveBackend, PricedBackend } from '../../objective';

/**
 * The index of the backend that a relative floor is measured against: the one named; or else, among those selected, the
 * best by trained or expected quality; or else the dearest. It rests on the configuration alone, so every router agrees.
 */
export function referenceOf(
  name: string | undefined,
  backends: PricedBackend[],
  trainedQuality: Fleet['trainedQuality'],
): number {
  const named = backends.findIndex((backend) => backend.name === name);
  if (named >= 0) return named;
  const merits = backends.map((backend) => {
    const { selected, expected } = backend;
    const quality = trainedQuality(dataName(backend)) ?? expected?.quality ?? -1;
    return selected === false ? -Infinity : quality + 1e-12 * costUsd(statedPrice(backend), 1e6, 1e6);
  });
  return argmax(merits);
}

export interface RelativeGoal {
  relative: number;
  /** Its index. */
  reference: number;
  workload?: string;
}

/** Names the records of a relative floor. */
export function goalOf({ relative, reference, workload }: RelativeGoal, backends: ObjectiveBackend[]): string {
  const terms = [relative, backends[reference]?.name, backends[reference]?.fingerprint];
  return digest(JSON.stringify(workload === undefined ? terms : [...terms, workload]));
}
