import type { ObjectiveSpec } from '../../../../crds/schema/objective';
import type { Fleet, Objective, ObjectiveBackend } from '../../objective';
import { QualityFloor } from './quality-floor';
import { referenceOf } from './reference';
import { RelativeFloor } from './relative-floor';

import { WorkloadFloors } from './workload-floors';
import { DEFAULT_WORKLOAD } from '../../../../crds/schema/workloads';

export function createFloor(
  { target, relative, reference }: NonNullable<ObjectiveSpec['qualityFloor']>,
  backends: ObjectiveBackend[],
  fleet: Fleet,
): Objective {
  if (target !== undefined) return new QualityFloor(target, backends, fleet);
  if (relative === undefined) throw new Error('the quality floor has neither a target nor a relative share');
  const index = referenceOf(reference, backends, fleet.trainedQuality);
  const floorOf = (share: number, workload?: string): Objective =>
    new RelativeFloor({ relative: share, reference: index, workload }, backends, fleet);
  const own = (fleet.workloads ?? []).map(({ name, qualityFloor = relative }): [string, Objective] => [
    name,
    floorOf(qualityFloor, name),
  ]);
  return own.length > 0 ? new WorkloadFloors(floorOf(relative, DEFAULT_WORKLOAD), new Map(own)) : floorOf(relative);
}
