// Which predictor and objective each paper stands for.
import type { ObjectiveSpec } from './schema/objective';

/** The predictors each preset can train, its default first. */
export const PRESET_PREDICTORS = {
  mixllm: ['forest'],
  omnirouter: ['dual-head'],
  routellm: ['matrix-factorization', 'bradley-terry', 'encoder-classifier', 'llm-classifier'],
  pilot: ['preference-prior'],
  'avengers-pro': ['clusters'],
  'arch-router': ['standard'],
  'two-stage': ['contrastive-groups'],
  tensoropera: ['soft-label-classifier', 'nearest-neighbor', 'bag-of-words'],
} as const;

export type Preset = keyof typeof PRESET_PREDICTORS;
export type PredictorKind = (typeof PRESET_PREDICTORS)[Preset][number];

export const PRESETS = Object.keys(PRESET_PREDICTORS) as [Preset, ...Preset[]];
export const PREDICTOR_KINDS = [...new Set(Object.values(PRESET_PREDICTORS).flat())] as [
  PredictorKind,
  ...PredictorKind[],
];

const TRADEOFF: ObjectiveSpec = { tradeoff: { willingnessToPay: 1.4 } };

const PRESET_OBJECTIVES: Record<Preset, ObjectiveSpec> = {
  mixllm: TRADEOFF,
  omnirouter: { qualityFloor: { target: 0.75 } },
  routellm: { threshold: {} },
  pilot: { knapsack: {} },
  'avengers-pro': { clusterScore: { performanceWeight: 0.6 } },
  'arch-router': TRADEOFF,
  'two-stage': { bestGroup: { groups: 1 } },
  tensoropera: { topClass: {} },
};

/** The policy's own objective, or else its preset's, or else the trade-off. */
export function objectiveOf(policy: { preset?: Preset; objective?: ObjectiveSpec }): ObjectiveSpec {
  return policy.objective ?? (policy.preset ? PRESET_OBJECTIVES[policy.preset] : TRADEOFF);
}
