// Each workload, and the two sides of a rollout, over a policy's routers.
import type { PolicySpec } from '../../crds/schema/policy';
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import { workloadNames } from '../../crds/schema/workloads';
import type { RouterReport } from '../../router-sidecar/operator-link/protocol';
import { figure, fleetCount, sum, weightedMean } from './figures';
import { mergeServedQuality, servedQualityStatus } from './served-quality';
import type { ServedQuality } from '../../router-sidecar/values/served-quality';

type SideReport = NonNullable<NonNullable<RouterReport['rollout']>['routed']>;
type SideFigures = NonNullable<RoutingPolicyStatus['rollout']>['routed'];

const reportsOn = (workload: string, routers: RouterReport[]): RouterReport['workloads'] =>
  routers.flatMap(({ workloads }) => workloads.find(({ name }) => name === workload) ?? []);

export function workloadQuality(routers: RouterReport[], policy: PolicySpec): Map<string, ServedQuality> {
  return new Map(
    workloadNames(policy.workloads).flatMap((name) => {
      const served = mergeServedQuality(reportsOn(name, routers).map(({ servedQuality }) => servedQuality));
      return served ? [[name, served]] : [];
    }),
  );
}

export function workloadFigures(routers: RouterReport[], policy: PolicySpec): RoutingPolicyStatus['workloads'] {
  const quality = workloadQuality(routers, policy);
  const workloads = workloadNames(policy.workloads).map((name) => {
    const reports = reportsOn(name, routers);
    const streams = reports.flatMap(({ firstToken }) => firstToken ?? []);
    const served = quality.get(name);
    return {
      name,
      queued: sum(reports.map(({ queued }) => queued)),
      servedQuality: served && servedQualityStatus(served),
      firstTokenMet: figure(weightedMean(streams.map(({ met, total }) => [met / total, total]))),
    };
  });
  return workloads.length > 0 ? workloads : undefined;
}

/** A router that has yet to hear of the present share still counts for the one before, and is left out. */
export function rolloutFigures(
  routers: RouterReport[],
  { rollout }: PolicySpec,
  shared: boolean,
): RoutingPolicyStatus['rollout'] {
  const reports = routers.flatMap((report) =>
    report.rollout && report.rollout.share === rollout?.share ? report.rollout : [],
  );
  if (reports.length === 0) return undefined;
  const side = (name: 'routed' | 'reference'): SideFigures =>
    sideFigures(
      reports.flatMap((report) => report[name] ?? []),
      shared,
    );
  return { share: reports[0].share, routed: side('routed'), reference: side('reference') };
}

/** Without Redis the intervals are those of one router's traffic, and so are wider than they need be. */
function sideFigures(reports: SideReport[], shared: boolean): SideFigures {
  const count = (field: 'requests' | 'grades'): number =>
    Math.round(
      fleetCount(
        reports.map((report) => report[field]),
        shared,
      ),
    );
  const mean = (
    field: 'errorRate' | 'costUsd' | 'seconds' | 'feedback',
    weight: 'requests' | 'grades' = 'requests',
  ): SideFigures['seconds'] => {
    const known = reports.flatMap((report) => (report[field] ? { ...report[field], weight: report[weight] } : []));
    const over = (part: 'value' | 'low' | 'high'): number | undefined =>
      figure(weightedMean(known.map((one) => [one[part] ?? one.value, one.weight])));
    const value = over('value');
    if (value === undefined) return undefined;
    return known.some(({ low }) => low !== undefined) ? { value, low: over('low'), high: over('high') } : { value };
  };
  return {
    requests: count('requests'),
    errorRate: mean('errorRate'),
    costUsd: mean('costUsd'),
    seconds: mean('seconds'),
    grades: count('grades'),
    feedback: mean('feedback', 'grades'),
  };
}
