// The one figure for the quality that callers really got. Plain JSON.

export const QUALITY_VERDICTS = ['Held', 'Missed', 'Unproven'] as const;

export type QualityVerdict = (typeof QUALITY_VERDICTS)[number];

/** Recent routed answers, failover, overflow and a spent budget included, as a share of the reference's quality. */
export interface ServedQuality {
  value: number;
  /** An interval that covers sampling and what is not known about the judge. Its level is `qualityFloor.confidence`, or 95%. */
  low: number;
  high: number;
  /** `Reviewed` once enough reviews have checked the judge. */
  basis: 'Judged' | 'Reviewed';
  /** `Held` or `Missed` when the whole interval is on one side of the floor. */
  verdict: QualityVerdict;
  /** The share that it is held to. */
  floor: number;
  /** About how many requests it describes. Routers that share a store each give the whole fleet's figure. */
  requests: number;
}

export function verdictOf({ low, high, floor }: Pick<ServedQuality, 'low' | 'high' | 'floor'>): QualityVerdict {
  if (low >= floor) return 'Held';
  return high < floor ? 'Missed' : 'Unproven';
}
