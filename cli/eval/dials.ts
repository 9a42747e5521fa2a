// For each objective, the one setting that trades cost for quality, as a position from 0 (cheapest) to 1 (best).
import type { ObjectiveSpec } from '../../crds/schema/objective';
import type { Point } from './metrics';

export type ObjectiveName = keyof ObjectiveSpec;

export interface DialContext {
  singles: Point[];
  /** Backend names. */
  strong: string;
  weak: string;
  requestsPerDay: number;
}

/** The fields of a RoutingPolicy that a position sets. */
export interface Setting {
  objective: ObjectiveSpec;
  budget?: { usd: number; per: string; whenSpent: 'Cheapest' };
}

/** Short enough to type, and fine enough that rounding moves few requests. */
const rounded = (value: number): number => Number(value.toPrecision(4));
const between = (low: number, high: number, position: number): number => low + position * (high - low);
const logBetween = (low: number, high: number, position: number): number => low * (high / low) ** position;

export const DIALS: Record<ObjectiveName, (position: number, context: DialContext) => Setting> = {
  tradeoff: (position) => ({
    objective: { tradeoff: { willingnessToPay: rounded(logBetween(0.003, 300, position)) } },
  }),

  qualityFloor(position, { singles }) {
    const qualities = singles.map(({ quality }) => quality);
    const target = between(Math.min(...qualities), Math.min(1, 1.1 * Math.max(...qualities)), position);
    return { objective: { qualityFloor: { target: rounded(target) } } };
  },

  threshold: (position, { strong, weak }) => ({
    objective: { threshold: { strong, weak, winProbability: rounded(1 - position) } },
  }),

  knapsack(position, { singles, requestsPerDay }) {
    const paid = singles.map(({ cost }) => cost).filter((cost) => cost > 0);
    const perRequest = paid.length > 0 ? logBetween(Math.min(...paid) / 2, 20 * Math.max(...paid), position) : 0;
    return {
      objective: { knapsack: {} },
      budget: { usd: rounded(perRequest * requestsPerDay), per: '24h', whenSpent: 'Cheapest' },
    };
  },

  clusterScore: (position) => ({ objective: { clusterScore: { performanceWeight: rounded(position) } } }),

  bestGroup: (position, { singles }) => ({
    objective: { bestGroup: { groups: Math.round(between(1, Math.min(64, singles.length), position)) } },
  }),

  topClass: () => ({ objective: { topClass: {} } }),
};

export const OBJECTIVE_NAMES = Object.keys(DIALS) as ObjectiveName[];
