import { objectiveOf } from '../presets';
import type { Rule } from './fields';
import type { PolicySpec } from './policy';

/** CEL for "the objective in force is this one", given the preset that implies it. */
const usesObjective = (objective: string, preset: string): string =>
  `(has(self.objective) ? has(self.objective.${objective}) : has(self.preset) && self.preset == '${preset}')`;

/** Combinations of predictor, objective and promises that cannot work. */
export const COMBINATION_RULES: Rule<PolicySpec>[] = [
  {
    cel: `!${usesObjective('knapsack', 'pilot')} || has(self.budget)`,
    holds: (spec) => !objectiveOf(spec).knapsack || spec.budget !== undefined,
    message: 'the knapsack objective (preset pilot) spends a budget: set budget',
  },
  {
    cel: "!has(self.preset) || self.preset != 'arch-router' || has(self.routes)",
    holds: (spec) => spec.preset !== 'arch-router' || spec.routes !== undefined,
    message: 'preset arch-router matches routes: set routes',
  },
  {
    cel: `!has(self.latency) || !has(self.latency.batchWindow) || ${usesObjective('qualityFloor', 'omnirouter')}`,
    holds: (spec) => spec.latency.batchWindow === undefined || objectiveOf(spec).qualityFloor !== undefined,
    message: 'latency.batchWindow assigns requests jointly under a quality floor: use objective.qualityFloor',
  },
];
