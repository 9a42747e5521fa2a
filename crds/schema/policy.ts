import * as z from 'zod';
import { PRESETS } from '../presets';
import { labelSelector } from './fields';
import { objectiveSpec } from './objective';
import { placementSpec } from './placement';
import { predictorSpec, routesSpec } from './predictor';
import { budgetSpec, decisionLogSpec, latencySpec, learningSpec, retrySpec, shadowSpec } from './promises';
import { modelPatterns, rolloutSpec, workloadsSpec } from './workloads';

/** `policySpec` adds the rules on how these may be combined. */
export const policyFields = z.strictObject({
  backendSelector: labelSelector.describe('The LLMBackends in this namespace to route among. `{}` selects all.'),
  preset: z
    .enum(PRESETS)
    .optional()
    .describe(
      'Use the predictor and the objective of a published routing method. Other fields that you set override it.',
    ),
  predictor: predictorSpec
    .optional()
    .describe("How the router predicts the quality and length of each backend's answer."),
  objective: objectiveSpec.optional().describe("What to optimise. By default the preset's, or else `tradeoff`."),
  routes: routesSpec.optional().describe('Routes described in words, which narrow the backends for a request.'),
  budget: budgetSpec.optional().describe('A cap on spend.'),
  latency: latencySpec.prefault({}).describe('Waiting and queueing.'),
  learning: learningSpec
    .prefault({})
    .describe('How the router learns which backends answer well: from auditions, a judge, reviews and feedback.'),
  retry: retrySpec.prefault({}).describe('How often a failed request is tried again.'),
  workloads: workloadsSpec
    .optional()
    .describe('Classes of traffic with promises of their own. A request belongs to the first one that it matches.'),
  rollout: rolloutSpec.optional().describe('Route only a share of conversations, and compare them with the rest.'),
  aliases: modelPatterns
    .optional()
    .describe("More model names that mean `auto`. A trailing `*` matches any ending. A backend's name or model wins."),
  translateApis: z
    .boolean()
    .optional()
    .describe('Whether Messages and Responses requests may go to backends that only speak chat completions.'),
  shadow: shadowSpec
    .optional()
    .describe('Send every request to one backend, and only report what routing would have done.'),
  decisionLog: decisionLogSpec.optional().describe('Record prompts and outcomes for `signalbox train`.'),
  router: placementSpec.prefault({}).describe('Where the routers run, and who may call them.'),
});

export type PolicySpec = z.output<typeof policyFields>;
