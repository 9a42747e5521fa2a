import type { Trouble } from '../../../values/status';
import type { QualitySummary } from '../../objective';

/** Half a point, which two decimals do not show. */
const TOLERANCE = 0.005;
/** Choosing by prompt can lift a trained model's average about this far above its best backend's. */
const ROUTING_GAIN = 0.05;

export interface FloorState {
  target: number;
  /** The average of the best predicted quality of recent requests, once there have been some. */
  reachable: number | undefined;
  /** Whether the shortfall has grown as far as it may. */
  saturated: boolean;
}

export function floorTrouble(floor: FloorState, { bestQuality, trained, recent }: QualitySummary): Trouble | undefined {
  const type = 'FloorReachable';
  const { target, reachable = bestQuality } = floor;
  if (reachable < target - (floor.reachable === undefined && trained ? ROUTING_GAIN : TOLERANCE)) {
    const basis = recent?.basis === 'measured' ? '' : ', going by predictions alone';
    const message = `the quality floor is ${target}, but these backends reach about ${reachable.toFixed(2)}${basis}, so the best is used: lower the target, add a better backend, or send feedback`;
    return { type, reason: 'FloorUnreachable', message };
  }
  if (!floor.saturated || !recent || recent.value >= target - TOLERANCE) return undefined;
  const message = `the quality floor is ${target}, but answers reach about ${recent.value.toFixed(2)}: the better backends are full, slow, failing or beyond the budget`;
  return { type, reason: 'FloorNotMet', message };
}

export function relativeFloorTrouble(relative: number, reference: string): Trouble {
  const message = `the quality floor is ${relative} of ${reference}'s, but answers fall short of it: the better backends are full, slow, failing, filtered out or beyond the budget`;
  return { type: 'FloorReachable', reason: 'FloorNotMet', message };
}
