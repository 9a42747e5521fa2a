import * as z from 'zod';

const condition = z.strictObject({
  type: z.string().max(316).describe('What the condition is about. True is always the healthy state.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: z.string().max(1024).describe('The cause, in one word.'),
  message: z.string().max(32768).describe('The cause and the fix.'),
  observedGeneration: z.int().optional().describe('The `metadata.generation` that it was judged on.'),
  lastTransitionTime: z.string().meta({ format: 'date-time' }).describe('When `status` last changed.'),
});

const common = {
  observedGeneration: z.int().optional().describe('The `metadata.generation` that this status describes.'),
  conditions: z
    .array(condition)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe('What is well and what is not.'),
};

export const backendStatus = z.strictObject({
  ...common,
  model: z.string().optional().describe('The model name sent upstream. A variant may have it from its parent.'),
  concurrencyLimit: z
    .int()
    .optional()
    .describe('The most requests that its server is sent at once. Variants share it.'),
  readyEndpoints: z.int().optional().describe('Ready pods behind the Service, or 1 for a URL.'),
  queueDepth: z.int().optional().describe("Requests waiting in the model's servers. Absent when unknown."),
  inFlight: z.int().optional().describe('Requests that routers have open to it.'),
});

const backendSummary = z.strictObject({
  name: z.string().describe('The backend.'),
  grades: z.int().describe('The auditions in which it was graded beside the reference.'),
  quality: z.number().optional().describe("Its quality, as a share of the reference's."),
  qualityLow: z.number().optional().describe('The lower end of the 95% interval of that share.'),
  qualityHigh: z.number().optional().describe('The upper end of it.'),
  cost: z.number().optional().describe("Its cost, as a share of the reference's."),
  dropped: z.string().optional().describe('Why it is no longer auditioned.'),
});

const controls = z.strictObject({
  shown: z.int().describe('Recent answers that were known to be wrong, and were shown to the judge as a test.'),
  missed: z.int().describe("Those of them that it took to be as good as the reference's."),
  unfit: z.boolean().describe('Whether it missed too many. An unfit judge moves no traffic.'),
});

const reviews = z.strictObject({
  byPeople: z.int().describe('Reviews by people that count at present.'),
  byModel: z.int().describe('Reviews by the reviewing model that count at present.'),
  costWithout: z.number().optional().describe('What `expectedCost` would be without these reviews.'),
  more: z.int().optional().describe('A number of further reviews. Absent when more would save next to nothing.'),
  forecastCost: z.number().optional().describe('A forecast of `expectedCost` after that many more reviews.'),
});

const servedQuality = z.strictObject({
  value: z.number().describe("The estimate, as a share of the reference's quality."),
  low: z
    .number()
    .describe('The lower end of its interval, which covers sampling and what is not known about the judge.'),
  high: z.number().describe('The upper end of that interval.'),
  basis: z.string().describe('`Reviewed` once enough reviews have checked the judge, and `Judged` until then.'),
  verdict: z
    .string()
    .describe('`Held` or `Missed` when the whole interval is on one side of the floor, and otherwise `Unproven`.'),
});

const learning = z.strictObject({
  phase: z.string().describe('`Auditioning`, `HandingOver`, `Watching` or `NothingCheaper`.'),
  reference: z.string().describe('The backend that quality and cost are measured against.'),
  auditions: z.int().describe('The size of the sample.'),
  expectedQuality: z
    .number()
    .optional()
    .describe('The quality that routing aims at. It is not a measurement: see `servedQuality`.'),
  expectedCost: z.number().optional().describe("A forecast of the cost of serving, as a share of the reference's."),
  costUsd: z.number().optional().describe('Spend on auditions and judging since teaching began.'),
  netSavingUsd: z.number().optional().describe('What the reference alone would have cost since then, less all spend.'),
  judgeAgreement: z.number().optional().describe('The share of answers on which the judge and the caller agreed.'),
  controls: controls.optional().describe("The judge's record on controls. Absent under `trust: Full`."),
  reviews: reviews.optional().describe('What reviews have saved, and what more would. Absent under `trust: Full`.'),
  backends: z.array(backendSummary).describe('What auditions have shown of each backend.'),
});

const keySpend = z.strictObject({
  name: z.string().describe("The key's name in the Secret."),
  budgetUsd: z.number().describe('Its budget for one period.'),
  spentUsd: z.number().describe('Its spend in this one.'),
});

export const policyStatus = z.strictObject({
  ...common,
  configVersion: z.string().optional().describe('The version of the configuration that routers should serve.'),
  url: z.string().optional().describe('The OpenAI base URL for applications.'),
  backends: z.int().optional().describe('How many LLMBackends the selector matches.'),
  routers: z.string().optional().describe('Routers that serve this version, over routers expected: `2/2`.'),
  replicas: z.int().optional().describe('Router pods, for `kubectl scale` and autoscalers.'),
  selector: z.string().optional().describe('The label selector of the router pods.'),
  servedQuality: servedQuality
    .optional()
    .describe(
      'With `learning.audition`, the quality of the answers that callers recently got, whichever backend gave them.',
    ),
  quality: z
    .number()
    .optional()
    .describe(
      'With `learning.audition`, the same as `servedQuality.value`. Otherwise the recent average of feedback, once there is some.',
    ),
  predictedQuality: z
    .number()
    .optional()
    .describe('Recent average predicted quality, while there is no feedback. Absent with `learning.audition`.'),
  spentUsd: z.number().optional().describe('Spend in this budget period, or in this UTC day.'),
  savedUsd: z.number().optional().describe('What the best backend alone would have cost, less the spend.'),
  saving: z.string().optional().describe('`savedUsd` as a share of what the best backend alone would have cost.'),
  keys: z.array(keySpend).optional().describe('Under `budget.perKey`, the 100 keys nearest their budgets.'),
  learning: learning.optional().describe('What the router has taught itself. Present with `learning.audition`.'),
});

export type Condition = z.output<typeof condition>;
export type LLMBackendStatus = z.output<typeof backendStatus>;
export type RoutingPolicyStatus = z.output<typeof policyStatus>;
