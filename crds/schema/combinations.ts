import { objectiveOf } from '../presets';
import { type Rule, withRules } from './fields';
import { policyFields, type PolicySpec } from './policy';

/** CEL for "the objective in force is this one", given the preset that implies it. */
const usesObjective = (objective: string, preset: string): string =>
  `(has(self.objective) ? has(self.objective.${objective}) : has(self.preset) && self.preset == '${preset}')`;

/** Combinations of predictor, objective and promises that cannot work. */
const COMBINATION_RULES: Rule<PolicySpec>[] = [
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
  {
    cel: '!has(self.budget) || !has(self.budget.perKey) || (has(self.router) && has(self.router.clientKeysSecretRef))',
    holds: ({ budget, router }) => !budget?.perKey || router.clientKeysSecretRef !== undefined,
    message: 'budget.perKey tells callers apart by their keys: set router.clientKeysSecretRef',
  },
  {
    cel: "!has(self.router) || !has(self.router.allowedNamespaces) || self.router.mode != 'Sidecar'",
    holds: ({ router }) => !router.allowedNamespaces || router.mode !== 'Sidecar',
    message: "a sidecar would carry this namespace's keys into another: use another mode with router.allowedNamespaces",
  },
  {
    cel: '!has(self.learning) || !has(self.learning.audition) || has(self.learning.judge)',
    holds: ({ learning }) => !learning.audition || learning.judge !== undefined,
    message: 'learning.audition needs a model to grade the answers: set learning.judge',
  },
  {
    cel: '!has(self.learning) || !has(self.learning.audition) || (has(self.objective) && has(self.objective.qualityFloor) && has(self.objective.qualityFloor.relative))',
    holds: ({ learning, objective }) => !learning.audition || objective?.qualityFloor?.relative !== undefined,
    message: 'learning.audition measures backends against a reference: set objective.qualityFloor.relative',
  },
  {
    cel: '!has(self.learning) || !has(self.learning.review) || has(self.learning.audition)',
    holds: ({ learning }) => !learning.review || learning.audition !== undefined,
    message: 'learning.review checks the verdicts of auditions: set learning.audition',
  },
  {
    cel: "!has(self.learning) || !has(self.learning.judge) || !has(self.learning.judge.trust) || self.learning.judge.trust != 'Checked' || has(self.learning.audition)",
    holds: ({ learning }) => learning.judge?.trust !== 'Checked' || learning.audition !== undefined,
    message: 'a judge can be checked only in auditions: set learning.audition, or remove learning.judge.trust',
  },
  {
    cel: '!has(self.objective) || !has(self.objective.qualityFloor) || !has(self.objective.qualityFloor.confidence) || (has(self.learning) && has(self.learning.audition))',
    holds: ({ learning, objective }) =>
      objective?.qualityFloor?.confidence === undefined || learning.audition !== undefined,
    message: 'qualityFloor.confidence needs the interval that auditions give: set learning.audition',
  },
  {
    cel: "!has(self.predictor) || !has(self.predictor.kind) || self.predictor.kind == 'standard' || has(self.predictor.model)",
    holds: ({ predictor }) => (predictor?.kind ?? 'standard') === 'standard' || predictor?.model !== undefined,
    message:
      "a paper's predictor has to be trained: set predictor.model, or remove predictor.kind to learn from feedback",
  },
  {
    cel: "!has(self.predictor) || !has(self.predictor.kind) || (self.predictor.kind == 'llm-classifier') == has(self.predictor.classifierBackend)",
    holds: ({ predictor }) =>
      predictor?.kind === undefined ||
      (predictor.kind === 'llm-classifier') === (predictor.classifierBackend !== undefined),
    message:
      'llm-classifier asks an LLM, and no other predictor does: set predictor.classifierBackend for that kind only',
  },
  {
    cel: '!has(self.workloads) || self.workloads.all(w, !has(w.keys)) || (has(self.router) && has(self.router.clientKeysSecretRef))',
    holds: ({ workloads = [], router }) =>
      workloads.every(({ keys }) => !keys) || router.clientKeysSecretRef !== undefined,
    message: "a workload's keys are names in the Secret of client keys: set router.clientKeysSecretRef",
  },
  {
    cel: '!has(self.workloads) || self.workloads.all(w, !has(w.qualityFloor)) || (has(self.objective) && has(self.objective.qualityFloor) && has(self.objective.qualityFloor.relative))',
    holds: ({ workloads = [], objective }) =>
      workloads.every(({ qualityFloor }) => qualityFloor === undefined) ||
      objective?.qualityFloor?.relative !== undefined,
    message: "a workload's qualityFloor is a share of the reference's quality: set objective.qualityFloor.relative",
  },
  {
    cel: '!has(self.rollout) || !has(self.shadow)',
    holds: ({ rollout, shadow }) => !rollout || !shadow,
    message: 'shadow routes nothing, and a rollout routes a share: set rollout or shadow, not both',
  },
];

export const policySpec = withRules(policyFields, ...COMBINATION_RULES);
