// The quality that a policy's routers served, as one figure and as the condition QualityHeld.
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { QualityReport } from '../../router-sidecar/operator-link/protocol';
import { describeServedQuality } from '../../router-sidecar/telemetry/report/served-quality';
import { type ServedQuality, verdictOf } from '../../router-sidecar/values/served-quality';
import type { Finding } from './conditions';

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
  const sound = reports.filter(isSound);
  if (sound.length === 0) return undefined;
  const weightOf = ({ requests }: QualityReport): number => Math.max(1, requests);
  const requests = sound.reduce((sum, report) => sum + weightOf(report), 0);
  const mean = (field: 'value' | 'low' | 'high' | 'floor'): number =>
    // Without rounding, the mean of equal figures could fall just short of an equal floor.
    Number(sound.reduce((sum, report) => sum + report[field] * (weightOf(report) / requests), 0).toFixed(4));
  const figures = { value: mean('value'), low: mean('low'), high: mean('high'), floor: mean('floor') };
  const basis = sound.every((report) => report.basis === 'Reviewed') ? 'Reviewed' : 'Judged';
  return { ...figures, basis, verdict: verdictOf(figures), requests };
}

function isSound(report: QualityReport | null | undefined): report is QualityReport {
  return !!report && [report.value, report.low, report.high, report.floor, report.requests].every(isModest);
}

/** A report comes from a tenant's pod. This also refuses NaN. */
const isModest = (figure: number): boolean => Math.abs(figure) < Number.MAX_SAFE_INTEGER;

export function servedQualityStatus({
  value,
  low,
  high,
  basis,
  verdict,
}: ServedQuality): RoutingPolicyStatus['servedQuality'] {
  return { value, low, high, basis, verdict };
}

export function qualityHeld(served: ServedQuality | undefined): Finding {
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
