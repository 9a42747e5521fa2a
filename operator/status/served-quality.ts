// The quality that a policy's routers served, as one figure and as the condition QualityHeld.
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { QualityReport } from '../../router-sidecar/operator-link/protocol';
import { describeServedQuality } from '../../router-sidecar/telemetry/report/served-quality';
import { type ServedQuality, verdictOf } from '../../router-sidecar/values/served-quality';
import { fails, type Finding, listed } from './conditions';
import { isSound, sum, weightedMean } from './figures';

const FIELDS = ['value', 'low', 'high', 'floor', 'requests'] as const;
const TYPE = 'QualityHeld';
const STATUSES = { Held: 'True', Missed: 'False', Unproven: 'Unknown' } as const;
const ADVICE =
  ' Check that the reference is ready and has room, and that the budget is not spent. "signalbox status" shows where traffic goes.';

/**
 * The mean of the routers' figures, weighted by the requests that each describes. Routers that share Redis all give the
 * fleet's figure, which the mean leaves as it is. Otherwise each gives its own. The interval is not narrowed for that,
 * because the routers have one judge, whose errors do not average out.
 */
export function mergeServedQuality(reports: (QualityReport | null | undefined)[]): ServedQuality | undefined {
  const sound = reports.flatMap((report) => (report && FIELDS.every((field) => isSound(report[field])) ? report : []));
  if (sound.length === 0) return undefined;
  const weightOf = ({ requests }: QualityReport): number => Math.max(1, requests);
  const requests = sum(sound.map(weightOf));
  // Without rounding, the mean of equal figures could fall just short of an equal floor.
  const mean = (field: (typeof FIELDS)[number]): number =>
    Number(weightedMean(sound.map((report) => [report[field], weightOf(report)]))?.toFixed(4) ?? 0);
  const figures = { value: mean('value'), low: mean('low'), high: mean('high'), floor: mean('floor') };
  const basis = sound.every((report) => report.basis === 'Reviewed') ? 'Reviewed' : 'Judged';
  return { ...figures, basis, verdict: verdictOf(figures), requests };
}

export function servedQualityStatus({
  value,
  low,
  high,
  basis,
  verdict,
}: ServedQuality): RoutingPolicyStatus['servedQuality'] {
  return { value, low, high, basis, verdict };
}

/** A workload that misses its own floor makes it false, however well the others do. */
export function qualityHeld(served: ServedQuality | undefined, byWorkload: Map<string, ServedQuality>): Finding {
  const missed = [...byWorkload].filter(([, { verdict }]) => verdict === 'Missed');
  if (missed.length > 0 && served?.verdict !== 'Missed') {
    const workloads = listed(
      missed.map(([name, quality]) => `Workload ${name}: ${describeServedQuality(quality)}`),
      ' ',
    );
    return fails(TYPE, { reason: 'WorkloadMissed', message: workloads + ADVICE });
  }
  if (!served)
    return {
      type: TYPE,
      status: 'Unknown',
      reason: 'NotMeasured',
      message: 'no router has reported a routed answer yet',
    };
  const { verdict } = served;
  const message = describeServedQuality(served) + (verdict === 'Missed' ? ADVICE : '');
  return { type: TYPE, status: STATUSES[verdict], reason: verdict, message };
}
