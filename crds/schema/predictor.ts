import * as z from 'zod';
import { PREDICTOR_KINDS } from '../presets';
import { objectName, withRules } from './fields';

const model = withRules(
  z.strictObject({
    url: z
      .string()
      .max(2048)
      .regex(/^(file|https|redis):\/\/\S+$/, 'must start with file://, https:// or redis://')
      .describe('`file:///path`, `https://...`, or `redis://NAME` after `signalbox model push`.'),
    sha256: z
      .string()
      .max(64)
      .regex(/^[0-9a-f]{64}$/, 'must be 64 lower-case hex digits')
      .optional()
      .describe('The checksum of the file. Required for https.'),
  }),
  {
    cel: "!self.url.startsWith('https://') || has(self.sha256)",
    holds: ({ url, sha256 }) => !url.startsWith('https://') || sha256 !== undefined,
    message: 'an https model needs sha256',
  },
);

export const predictorSpec = z.strictObject({
  model: model
    .optional()
    .describe('A file from `signalbox train`. Without one, the policy learns only from auditions or feedback.'),
  kind: z.enum(PREDICTOR_KINDS).optional().describe('The predictor that the model file must hold.'),
  encoder: z
    .enum(['lexical', 'onnx'])
    .optional()
    .describe("How prompts become vectors. By default the trained model's encoder, or else `lexical`."),
  classifierBackend: objectName.optional().describe('The LLMBackend that `llm-classifier` asks.'),
});

const route = z.strictObject({
  name: z
    .string()
    .max(63)
    .regex(/^[A-Za-z0-9][-A-Za-z0-9_.]*$/, 'must be letters, digits, "-", "_" and "."')
    .describe('Shown in explanations.'),
  description: z.string().min(1).max(2048).describe('The requests that belong here, in words.'),
  domain: z
    .string()
    .max(63)
    .optional()
    .describe("The name of a broader route. Its backends serve when none of this route's can."),
  examples: z.array(z.string().max(2048)).max(200).optional().describe('Sample requests, for local matching.'),
  backends: z.array(objectName).min(1).max(100).describe('The backends that the objective chooses among.'),
});

const rules = withRules(
  z.array(route).min(1).max(100),
  {
    cel: 'self.all(a, self.exists_one(b, b.name == a.name))',
    holds: (routes) => new Set(routes.map(({ name }) => name)).size === routes.length,
    message: 'route names must differ',
  },
  {
    cel: 'self.all(a, !has(a.domain) || self.exists(b, b.name == a.domain && !has(b.domain)))',
    holds: (routes) =>
      routes.every((a) => a.domain === undefined || routes.some((b) => b.name === a.domain && b.domain === undefined)),
    message: "a route's domain must name another route, which has no domain itself",
  },
);

export const routesSpec = z.strictObject({
  rules: rules.describe('The routes.'),
  routerBackend: objectName
    .optional()
    .describe(
      'An LLMBackend that reads each request and chooses its route. Without one, the router compares the request with each description and example.',
    ),
  minSimilarity: z
    .number()
    .min(-1)
    .max(1)
    .optional()
    .describe(
      'How similar a request must be to a description or an example to match that route. The default depends on the encoder.',
    ),
  defaultBackends: z.array(objectName).max(100).optional().describe('Used when no route matches. By default, all.'),
});

export type PredictorSpec = z.output<typeof predictorSpec>;
export type RoutesSpec = z.output<typeof routesSpec>;
