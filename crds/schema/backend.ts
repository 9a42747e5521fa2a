import * as z from 'zod';
import { capacity } from './capacity';
import { exactlyOneOf, objectName, positiveDuration, type Rule, secretKeyRef, share, withRules } from './fields';
import { rateLimitSpec } from './rate-limit';

export const ENGINES = ['vllm', 'sglang', 'tgi', 'triton', 'llamacpp', 'external'] as const;
export const CAPABILITIES = ['tools', 'json', 'vision', 'files', 'audio', 'video'] as const;
export const APIS = ['chat', 'completions', 'responses', 'embeddings', 'messages'] as const;

export const HEADER_NAME = /^[A-Za-z0-9][A-Za-z0-9_.-]*$/;

const basePath = z
  .string()
  .max(256)
  .regex(/^(\/[A-Za-z0-9._~-]+)*$/, 'must be a path such as /v1')
  .default('/v1')
  .describe('The path under which the OpenAI API is served.');

const service = z.strictObject({
  name: objectName.describe('A Service in the same namespace.'),
  port: z.int().min(1).max(65535).describe('The port number on the Service.'),
  basePath,
  addressing: z
    .enum(['Pods', 'Service'])
    .optional()
    .describe(
      '`Pods`, the default, has routers choose a ready pod and call it. `Service` calls the Service by name, as a mesh with strict mTLS needs, and leaves the choice of pod to it.',
    ),
});

const inferencePool = z.strictObject({
  name: objectName.describe('An `inference.networking.k8s.io/v1` InferencePool in the same namespace.'),
  basePath,
});

const optionalPrice = z.number().min(0).max(1e6).optional();
const rates = z.strictObject({
  inputPerMillionTokens: z.number().min(0).max(1e6).describe('US dollars for a million prompt tokens.'),
  cachedInputPerMillionTokens: optionalPrice.describe(
    "US dollars for a million prompt tokens read from the provider's cache. By default, the input price.",
  ),
  cacheWritePerMillionTokens: optionalPrice.describe(
    "US dollars for a million prompt tokens written to the provider's cache. By default, the input price.",
  ),
  hourCacheWritePerMillionTokens: optionalPrice.describe(
    "US dollars for a million prompt tokens written to Anthropic's one-hour cache. By default, the cache-write price.",
  ),
  outputPerMillionTokens: z.number().min(0).max(1e6).describe('US dollars for a million generated tokens.'),
});

const longPromptRates = z.strictObject({
  aboveTokens: z.int().min(1).max(1e9).describe('These prices apply when the prompt has more tokens than this.'),
  ...rates.shape,
});
export const price = rates.extend({
  longPrompts: z
    .array(longPromptRates)
    .max(8)
    .optional()
    .describe('Prices that replace the others for the whole request, when its prompt is long.'),
  serviceTiers: z
    .record(z.string(), z.number().min(0).max(1000))
    .optional()
    .describe(
      'What each service tier multiplies the prices by, such as `flex: 0.5`. By default `priority` and `fast` double them, and other tiers leave them as they are.',
    ),
});

const expected = z.strictObject({
  quality: share.optional().describe('Average quality, from 0 to 1.'),
  outputTokens: z.int().min(1).max(1e7).optional().describe('Average length of an answer.'),
  tokensPerSecond: z.number().min(0.01).optional().describe('Generation speed of one request.'),
  timeToFirstToken: positiveDuration.optional().describe('Time to the first token when nothing is queued.'),
});

const promQl = z.string().min(1).max(4096);
const metrics = z.strictObject({
  matchLabels: z
    .record(z.string(), z.string().max(1024))
    .optional()
    .describe("Prometheus labels that pick out this backend's series, when pod names and addresses do not."),
  waitingQuery: promQl.optional().describe("PromQL for queued requests, replacing the engine's gauge."),
  runningQuery: promQl.optional().describe("PromQL for running requests, replacing the engine's gauge."),
});

const adaptorText = z.string().max(8192).optional();
const promptAdaptor = z.strictObject({
  system: adaptorText.describe('A system prompt, added when the request has none.'),
  prefix: adaptorText.describe('Text put before each user message.'),
  suffix: adaptorText.describe('Text put after each user message.'),
});

const timeouts = z.strictObject({
  connect: positiveDuration.default('5s').describe('Longest wait for a connection.'),
  firstToken: positiveDuration.default('2m').describe('Longest wait for the first content of a stream.'),
  idle: positiveDuration.default('1m').describe('Longest silence once content has started.'),
  response: positiveDuration.default('10m').describe('Longest wait for an answer that is not streamed.'),
});

const request = z.strictObject({
  body: z
    .looseObject({})
    .meta({ 'x-kubernetes-preserve-unknown-fields': true })
    .optional()
    .describe('A JSON merge patch on each request body. It wins over the caller, and `null` removes a field.'),
  remove: z
    .array(
      z
        .string()
        .max(256)
        .regex(/^[^.]+([.][^.]+)*$/, 'must be a field name or a path such as reasoning.effort'),
    )
    .max(32)
    .optional()
    .describe(
      'Fields to remove from each request body, such as `temperature` or `reasoning.effort`. Each has the effect of a `null` in `body`, which Helm and other tools may drop before it reaches the cluster.',
    ),
  headers: z
    .record(
      z.string(),
      z
        .string()
        .max(4096)
        .regex(/^[\t -~]*$/, 'must be printable ASCII on one line'),
    )
    .optional()
    .describe('Headers to add to each request. A key does not belong here: use `apiKeySecretRef`.'),
});

const fields = z.strictObject({
  model: z
    .string()
    .min(1)
    .max(512)
    .optional()
    .describe(
      'The model name that the server expects. Data sets and trained models use it too. Only a variant may omit it.',
    ),
  variantOf: objectName
    .optional()
    .describe(
      "Makes this backend another way to call the named backend's server, whose slots, queue and health it shares. By default it has that backend's model, prices, window, capabilities, APIs and timeouts. In data sets and trained models, a variant goes by its own name.",
    ),
  service: service.optional().describe('A model server in the cluster.'),
  inferencePool: inferencePool
    .optional()
    .describe(
      'An InferencePool to use in place of a Service. Routers call its ready pods directly, and do not use its endpoint picker.',
    ),
  url: z
    .string()
    .max(2048)
    .regex(/^https?:\/\/[^\s/?#@]+(\/[^\s#]*)?$/, 'must be an http(s) URL without credentials')
    .optional()
    .describe('The base URL of an OpenAI-compatible server, such as `http://host:8000/v1`.'),
  engine: z
    .enum(ENGINES)
    .optional()
    .describe(
      'The server software. It decides which queue metrics are read from Prometheus, and how priorities are sent. `external` reads none. When omitted, the metrics of every known engine are tried.',
    ),
  apiKeySecretRef: secretKeyRef.optional().describe('The key sent to this backend.'),
  apiKeyHeader: z
    .string()
    .max(128)
    .regex(HEADER_NAME, 'must be a header name such as api-key')
    .optional()
    .describe('The one header that carries the key, such as `api-key`.'),
  price: price.optional().describe('What the backend costs by the token. For your own GPUs, use `capacity` instead.'),
  capacity: capacity
    .optional()
    .describe(
      'Set this in place of `price` if you pay for replicas by the hour. The concurrency limit then follows the number of ready replicas.',
    ),

  maxConcurrency: z
    .int()
    .min(1)
    .max(1e6)
    .optional()
    .describe('The most requests that this server is sent at once, across all routers and policies in the namespace.'),
  rateLimit: rateLimitSpec
    .optional()
    .describe("A provider's quota, kept across routers and policies. Requests beyond it go elsewhere, or wait."),
  contextWindow: z
    .int()
    .min(1)
    .max(1e9)
    .optional()
    .describe(
      'The most tokens that the server accepts, for the prompt and the answer together. Longer prompts go to other backends.',
    ),
  capabilities: z
    .array(z.enum(CAPABILITIES))
    .max(8)
    .optional()
    .describe(
      'What the model supports. When omitted, no request is filtered by capability. A request with `files`, `audio` or `video` prefers backends that list them.',
    ),
  apis: z
    .array(z.enum(APIS))
    .min(1)
    .max(8)
    .optional()
    .describe(
      'The APIs that the server speaks. When omitted, the router tries any API, and moves on to the next backend after a 404.',
    ),
  expected: expected
    .optional()
    .describe(
      'Your own estimates for this backend. The router uses them until training or traffic gives it better ones.',
    ),
  metrics: metrics.optional().describe('Where Prometheus holds the queue depth.'),
  promptAdaptor: promptAdaptor.optional().describe('Text added to prompts sent to this backend.'),
  request: request.optional().describe('Changes made to every request sent to this backend.'),
  timeouts: timeouts.prefault({}).describe('When to give up on an attempt.'),
});

export type BackendSpec = z.output<typeof fields>;

export const DEFAULT_TIMEOUTS = timeouts.parse({});

const ADDRESS_FIELDS = ['service', 'url', 'inferencePool'] as const;

/** What describes a server and not a way to call it. A variant has its parent's. */
export const SERVER_FIELDS = [
  ...ADDRESS_FIELDS,
  'engine',
  'apiKeySecretRef',
  'apiKeyHeader',
  'maxConcurrency',
  'capacity',
  'rateLimit',
  'metrics',
] as const;

const unlessVariant = ({ cel, holds, message }: Rule<BackendSpec>): Rule<BackendSpec> => ({
  cel: `has(self.variantOf) || ${cel}`,
  holds: (spec) => spec.variantOf !== undefined || holds(spec),
  message,
});

export const backendSpec = withRules(
  fields,
  unlessVariant(exactlyOneOf<BackendSpec>(...ADDRESS_FIELDS)),
  unlessVariant({
    cel: 'has(self.model)',
    holds: (spec) => spec.model !== undefined,
    message: 'model is required, unless variantOf is set',
  }),
  unlessVariant({
    cel: 'has(self.price) || has(self.capacity)',
    holds: (spec) => spec.price !== undefined || spec.capacity !== undefined,
    message: 'price is required, unless capacity or variantOf is set',
  }),
  {
    cel: '!has(self.price) || !has(self.capacity)',
    holds: (spec) => spec.price === undefined || spec.capacity === undefined,
    message: 'a backend is paid for by the token or by the hour, not both: remove price or capacity',
  },
  {
    cel: '!has(self.url) || !has(self.capacity) || has(self.capacity.replicas)',
    holds: ({ url, capacity }) => url === undefined || !capacity || capacity.replicas !== undefined,
    message: 'the pods behind a url cannot be counted: set capacity.replicas, or use service instead of url',
  },
  ...SERVER_FIELDS.map((field) => ({
    cel: `!has(self.variantOf) || !has(self.${field})`,
    holds: (spec: BackendSpec) => spec.variantOf === undefined || spec[field] === undefined,
    message: `a variant uses its parent's server: set ${field} on the backend that variantOf names`,
  })),
);

export type Rates = z.output<typeof rates>;
export type Price = z.output<typeof price>;

/** A spec with all that a variant takes from its parent filled in. */
export interface CompleteSpec extends BackendSpec {
  model: string;
  /** What is billed by the token, which is nothing under `capacity`. */
  price: Price;
}
export type Engine = (typeof ENGINES)[number];
export type Capability = (typeof CAPABILITIES)[number];
export type Api = (typeof APIS)[number];
