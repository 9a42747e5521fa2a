import * as z from 'zod';

const condition = z.strictObject({
  type: z.string().max(316).describe('What the condition is about. True is always the healthy state.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: z.string().max(1024).describe('The cause, in one word.'),
  message: z.string().max(32768).describe('The cause and the fix.'),
  observedGeneration: z.int().optional().describe('The `metadata.generation` that this condition describes.'),
  lastTransitionTime: z.string().meta({ format: 'date-time' }).describe('When `status` last changed.'),
});

const common = {
  observedGeneration: z.int().optional().describe('The `metadata.generation` that this status describes.'),
  lastUpdateTime: z
    .string()
    .meta({ format: 'date-time' })
    .optional()
    .describe(
      'When the operator last wrote this status. If that is over ten minutes ago, the operator is not running and nothing here is current.',
    ),
  conditions: z
    .array(condition)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe('The health of this resource. A false condition says what is wrong, and how to fix it.'),
};

const replicas = z.strictObject({
  ready: z.int().describe('The replicas that can serve now.'),
  used: z.number().optional().describe('How many replicas the running requests would fill, as a recent mean.'),
  desired: z.int().optional().describe("The replicas that the namespace's routers want. Absent when unknown."),
  needed: z.int().optional().describe('The most replicas that demand called for in the last `observedHours`.'),
  observedHours: z.number().optional().describe('How long demand has been watched, up to a week.'),
});

export const backendStatus = z.strictObject({
  ...common,
  model: z
    .string()
    .optional()
    .describe('The model name that is sent to the server. A variant may inherit it from its parent.'),
  concurrencyLimit: z
    .int()
    .optional()
    .describe('The most requests that its server is sent at once. Variants share it.'),
  readyEndpoints: z.int().optional().describe('Ready pods behind the Service, or 1 for a URL.'),
  queueDepth: z.int().optional().describe("Requests waiting in the model's servers. Absent when unknown."),
  inFlight: z.int().optional().describe('Requests that routers have open to it.'),
  replicas: replicas.optional().describe('The replicas of its server. Present with `spec.capacity`.'),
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
  auditions: z.int().describe('How many auditions the router is learning from.'),
  expectedQuality: z
    .number()
    .optional()
    .describe('The quality that routing aims at. It is not a measurement: see `servedQuality`.'),
  expectedCost: z.number().optional().describe("A forecast of the cost of serving, as a share of the reference's."),
  costUsd: z.number().optional().describe('Spend on auditions and judging since teaching began.'),
  netSavingUsd: z.number().optional().describe('What the reference alone would have cost since then, less all spend.'),
  judgeAgreement: z.number().optional().describe('The share of answers on which the judge and the caller agreed.'),
  controls: controls
    .optional()
    .describe(
      'How the judge does on controls, which are answers that are known to be wrong. Absent with `trust: Full`.',
    ),
  reviews: reviews.optional().describe('What reviews have saved, and what more would. Absent under `trust: Full`.'),
  backends: z.array(backendSummary).describe('What auditions have shown of each backend.'),
});

const keySpend = z.strictObject({
  name: z.string().describe("The key's name in the Secret."),
  budgetUsd: z.number().describe('Its budget for one period.'),
  spentUsd: z.number().describe('Its spend in the current period.'),
});

const server = z.strictObject({
  name: z.string().describe('The backend that has the `capacity`.'),
  replicas: replicas.describe('Its replicas.'),
  gpuHours: z.number().describe('GPU-hours in this budget period, or in this UTC day. Idle time counts.'),
  billedUsd: z.number().describe('What they cost. It is part of `spentUsd`, but a budget does not count it.'),
});

const workload = z.strictObject({
  name: z.string().describe('The workload, or `default` for requests that match none.'),
  queued: z.int().describe('Its requests that are waiting in routers for a slot.'),
  servedQuality: servedQuality.optional().describe('The quality of its recent answers, against its own floor.'),
  firstTokenMet: z.number().optional().describe('The share of its recent streams that met `firstToken`.'),
});

const mean = z.strictObject({
  value: z.number().describe('The mean.'),
  low: z.number().optional().describe('The lower end of its 95% interval, once there is enough to give one.'),
  high: z.number().optional().describe('The upper end of that interval.'),
});

const side = z.strictObject({
  requests: z.int().describe('Requests on this side.'),
  errorRate: mean.optional().describe('The share of them that was refused or failed.'),
  costUsd: mean.optional().describe('The cost of a completed request.'),
  seconds: mean.optional().describe('The time that a completed request took.'),
  grades: z.int().describe('Grades that callers have sent.'),
  feedback: mean.optional().describe('Those grades, from 0 to 1.'),
});

const rollout = z.strictObject({
  share: z.number().describe('The share of conversations that is routed.'),
  routed: side.describe('The conversations that are routed.'),
  reference: side.describe('The conversations that go to the reference.'),
});

export const policyStatus = z.strictObject({
  ...common,
  configVersion: z.string().optional().describe('The version of the configuration that routers should serve.'),
  url: z.string().optional().describe('The OpenAI base URL for applications.'),
  backends: z.int().optional().describe('How many LLMBackends the selector matches.'),
  routers: z
    .string()
    .optional()
    .describe('How many routers serve this version, and how many are expected, such as `2/2`.'),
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
  spentUsd: z
    .number()
    .optional()
    .describe('The bill in this budget period, or in this UTC day, for tokens and for replicas.'),
  baselineUsd: z.number().optional().describe('What the reference, or else the best backend, would have cost alone.'),
  savedUsd: z.number().optional().describe('`baselineUsd` less `spentUsd`. It can be negative.'),
  saving: z.string().optional().describe('`savedUsd` as a share of `baselineUsd`.'),
  keys: z
    .array(keySpend)
    .optional()
    .describe('With `budget.perKey`, the 100 client keys that are closest to spending their budgets.'),
  servers: z.array(server).optional().describe('The servers that are paid for by the hour.'),
  workloads: z.array(workload).optional().describe('Each workload. Present with `spec.workloads`.'),
  rollout: rollout.optional().describe('The two sides of `spec.rollout` at the present share.'),
  learning: learning.optional().describe('What the router has taught itself. Present with `learning.audition`.'),
});

export type Condition = z.output<typeof condition>;
export type LLMBackendStatus = z.output<typeof backendStatus>;
export type RoutingPolicyStatus = z.output<typeof policyStatus>;
