import * as z from 'zod';
import { exactlyOneOf, objectName, share, withRules } from './fields';

const tradeoff = z.strictObject({
  willingnessToPay: z
    .number()
    .min(0)
    .max(1e6)
    .default(1.4)
    .describe("The weight of quality against cost. At 1, the best backend's average cost must buy 0.2 of quality."),
});

const floorFields = z.strictObject({
  target: share.optional().describe('The average quality to keep.'),
  relative: share.optional().describe("The share of the reference's quality to keep, on the same prompts."),
  reference: objectName
    .optional()
    .describe(
      'The backend that relative is a share of. By default, the best by trained or expected quality, or else the dearest.',
    ),
  confidence: z
    .number()
    .min(0.5)
    .max(0.999)
    .optional()
    .describe(
      'With auditions, keep the lower end of an interval of this level, such as 0.95, on the floor. By default the estimate is kept on the floor.',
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
      .describe('The strong backend. By default, the best on average of those dearer than the weak one.'),
    weak: objectName
      .optional()
      .describe('The weak backend. By default, the most quality per dollar, short of the dearest.'),
    winProbability: share.optional().describe('Use the strong backend from this chance of winning. Default 0.5.'),
    strongShare: share.optional().describe('Calibrate the threshold so that this share of calls is strong.'),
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
  threshold: threshold.optional().describe('A strong or a weak backend, by the chance that it wins (RouteLLM).'),
  knapsack: z
    .strictObject({
      bins: z
        .int()
        .min(1)
        .max(10_000)
        .optional()
        .describe(
          'Fixed parts of the budget period. What one leaves unspent goes to the next. By default one bin slides with time.',
        ),
    })
    .optional()
    .describe('The most quality that the budget buys (PILOT).'),
  clusterScore: z
    .strictObject({ performanceWeight: share.default(0.6).describe('1 ignores cost; 0 ignores quality.') })
    .optional()
    .describe('Normalised quality and cost, summed over the nearest clusters (Avengers-Pro).'),
  bestGroup: z
    .strictObject({ groups: z.int().min(1).max(64).default(1).describe('How many groups pass the first stage.') })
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
