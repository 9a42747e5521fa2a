import * as z from 'zod';
import { exactlyOneOf, objectName, share, withRules } from './fields';

const tradeoff = z.strictObject({
  willingnessToPay: z
    .number()
    .min(0)
    .max(1e6)
    .default(1.4)
    .describe(
      'How much quality is worth. Higher values choose better and more expensive backends. At 1, the router pays the cost of an average request to the best backend for 0.2 more quality.',
    ),
});

const floorFields = z.strictObject({
  target: share.optional().describe('The average grade to keep, from 0 to 1.'),
  relative: share.optional().describe("The share of the reference backend's quality to keep, such as 0.97."),
  reference: objectName
    .optional()
    .describe(
      'The backend whose quality you want to keep, usually the one that you use today. By default, the best by trained or expected quality, or else the most expensive.',
    ),
  confidence: z
    .number()
    .min(0.5)
    .max(0.999)
    .optional()
    .describe(
      'How sure the router must be that the floor holds, such as 0.95. It then keeps the lower end of that confidence interval on the floor, which saves less. By default it keeps the estimate itself on the floor. Needs `learning.audition`.',
    ),
  minimum: share
    .optional()
    .describe(
      "No backend serves a prompt on which it is expected to give less than this share of the reference's quality, while a better one can. By default 0.5 with auditions, and otherwise 0.",
    ),
});

const qualityFloor = withRules(
  floorFields,
  exactlyOneOf<z.output<typeof floorFields>>('target', 'relative'),
  {
    cel: '!has(self.reference) || has(self.relative)',
    holds: ({ reference, relative }) => reference === undefined || relative !== undefined,
    message: 'reference is what relative is a share of: set relative in place of target',
  },
  {
    cel: '!has(self.minimum) || has(self.relative)',
    holds: ({ minimum, relative }) => minimum === undefined || relative !== undefined,
    message: "minimum is a share of the reference's quality: set relative in place of target",
  },
);

const threshold = withRules(
  z.strictObject({
    strong: objectName
      .optional()
      .describe('The strong backend. By default, the best of those that cost more than the weak one.'),
    weak: objectName
      .optional()
      .describe(
        'The weak backend. By default, the one with the most quality per dollar, other than the most expensive.',
      ),
    winProbability: share
      .optional()
      .describe('Use the strong backend when its chance of answering better is at least this. By default 0.5.'),
    strongShare: share
      .optional()
      .describe('Set the threshold so that this share of requests goes to the strong backend.'),
  }),
  {
    cel: '!(has(self.winProbability) && has(self.strongShare))',
    holds: ({ winProbability, strongShare }) => winProbability === undefined || strongShare === undefined,
    message: 'set winProbability or strongShare, not both',
  },
  {
    cel: '!has(self.strong) || !has(self.weak) || self.strong != self.weak',
    holds: ({ strong, weak }) => strong === undefined || strong !== weak,
    message: 'strong and weak must be different backends',
  },
);

const fields = z.strictObject({
  tradeoff: tradeoff.optional().describe('The best weighted sum of quality and cost (MixLLM).'),
  qualityFloor: qualityFloor.optional().describe('The least cost that keeps an average quality (OmniRouter).'),
  threshold: threshold
    .optional()
    .describe(
      'Choose between a strong and a weak backend, by the chance that the strong one answers better (RouteLLM).',
    ),
  knapsack: z
    .strictObject({
      bins: z
        .int()
        .min(1)
        .max(10_000)
        .optional()
        .describe(
          'Split the budget period into this many equal parts. Money that one part leaves unspent goes to the next. By default, spending is paced continuously.',
        ),
    })
    .optional()
    .describe('The most quality that the budget buys (PILOT).'),
  clusterScore: z
    .strictObject({ performanceWeight: share.default(0.6).describe('1 ignores cost; 0 ignores quality.') })
    .optional()
    .describe('Normalised quality and cost, summed over the nearest clusters (Avengers-Pro).'),
  bestGroup: z
    .strictObject({
      groups: z.int().min(1).max(64).default(1).describe('How many of the best groups to choose a model from.'),
    })
    .optional()
    .describe('The best model within the best groups (two-stage routing).'),
  topClass: z.strictObject({}).optional().describe('The most likely best model, whatever it costs (TensorOpera).'),
});

type Fields = z.output<typeof fields>;

export const objectiveSpec = withRules(
  fields,
  exactlyOneOf<Fields>(...(Object.keys(fields.shape) as (keyof Fields)[])),
);

export type ObjectiveSpec = z.output<typeof objectiveSpec>;
