import type { PolicySpec } from '../../../crds/schema/policy';
import { DEFAULT_WORKLOAD } from '../../../crds/schema/workloads';
import type { Admission } from '../../admit/admission';
import type { WorkloadStatus } from '../../values/workload';
import type { FirstTokenTargets } from './first-token-targets';

export function workloadStatuses(
  { workloads = [] }: PolicySpec,
  firstTokens: FirstTokenTargets,
  admission: Admission,
): WorkloadStatus[] | undefined {
  if (workloads.length === 0) return undefined;
  const matchesAll = workloads.some(({ keys, models }) => !keys && !models);
  return [...workloads, ...(matchesAll ? [] : [{ name: DEFAULT_WORKLOAD, priority: 0 }])].map(({ name, priority }) => ({
    name,
    priority,
    queued: admission.queuedOf(name),
    firstToken: firstTokens.statusOf(name),
  }));
}
