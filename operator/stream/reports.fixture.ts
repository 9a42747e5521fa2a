import type { ReportingRouter } from './fleet-reports';

export function reporting(pod: string, report: object = {}, reportedAt = 1, policy = 'n/chat'): ReportingRouter {
  const blank = {
    rejectedRevision: 0,
    rejection: '',
    backends: [],
    troubles: [],
    qualityMeasured: false,
    spentUsd: 0,
    baselineUsd: 0,
    unsharedSpentUsd: 0,
    unsharedBaselineUsd: 0,
    keys: [],
    teaching: null,
    servedQuality: null,
    servers: [],
    workloads: [],
    rollout: null,
  };
  return { policy, pod, reportedAt, report: { revision: 1, ...blank, ...report } };
}
