import * as z from 'zod';
import { duration, objectName, positiveDuration, secretKeyRef, share, withRules } from './fields';

export const CALENDARS = ['Day', 'Week', 'Month'] as const;

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone }));
  } catch {
    return false;
  }
}

const timeZone = z
  .string()
  .max(64)
  .regex(/^[A-Za-z][A-Za-z0-9_+-]*(\/[A-Za-z0-9_+-]+)*$/, 'must be a name such as Europe/Berlin')
  .refine(isTimeZone, 'is not in the time zone database');

const dollars = z.number().min(0).max(1e9);
const perKey = z.strictObject({
  usd: dollars.describe('US dollars for each key in each period.'),
  overrides: z.record(z.string(), dollars).optional().describe("Other amounts, by the key's name in the Secret."),
});

export type PerKeySpec = z.infer<typeof perKey>;

export function keyBudgetUsd({ usd, overrides = {} }: PerKeySpec, name: string): number {
  return Object.hasOwn(overrides, name) ? overrides[name] : usd;
}

const budget = z.strictObject({
  usd: dollars.describe('US dollars for each period, across all routers.'),
  per: positiveDuration.default('24h').describe('The period. Periods are counted from the Unix epoch, in UTC.'),
  calendar: z.enum(CALENDARS).optional().describe('A calendar period, in place of `per`. A week starts on Monday.'),
  timeZone: timeZone
    .optional()
    .describe('Whose midnight starts a calendar period, such as `Europe/Berlin`. By default UTC.'),
  whenSpent: z
    .enum(['Reject', 'Cheapest'])
    .default('Reject')
    .describe(
      'What to do when the budget is spent. `Reject` answers 429, and `Cheapest` sends every request to the cheapest backend.',
    ),
  perKey: perKey.optional().describe('A budget for each client key, inside this one.'),
});

export const budgetSpec = withRules(
  budget,
  // Defaults are filled in before rules run, so a stated 24h cannot be told from none.
  {
    cel: "!has(self.calendar) || self.per == '24h'",
    holds: ({ calendar, per }) => !calendar || per === '24h',
    message: 'set per or calendar, not both',
  },
  {
    cel: '!has(self.timeZone) || has(self.calendar)',
    holds: ({ timeZone, calendar }) => !timeZone || calendar !== undefined,
    message: 'timeZone needs calendar',
  },
);

export type BudgetSpec = z.output<typeof budgetSpec>;

export const latencySpec = z.strictObject({
  maxWait: duration
    .default('30s')
    .describe(
      'How long a request may wait in the router for a backend with room. Routing also avoids backends whose answers would take nearly this long.',
    ),
  penaltyWeight: z
    .number()
    .min(0)
    .max(100)
    .default(0.1)
    .describe('How strongly routing avoids slow backends. 0 turns that off.'),
  maxQueued: z
    .int()
    .min(0)
    .max(1e6)
    .default(1000)
    .describe('The most requests that may wait in one router for a backend with room.'),
  batchWindow: duration
    .optional()
    .describe('Collect requests for this long, and choose their backends together. Needs `objective.qualityFloor`.'),
});

const trust = z.enum(['Checked', 'Full']);

const judge = z.strictObject({
  backend: objectName.describe('The LLMBackend that grades answers. The selector need not match it.'),
  sampleRate: share
    .default(0.05)
    .describe(
      'The share of answers that the judge grades. It is not used with `learning.audition`, where the router chooses the share.',
    ),
  trust: trust
    .optional()
    .describe(
      "How auditions use the judge. `Checked`, the default, tests it with answers that are known to be wrong, and counts an answer that differs from the reference's as a likely loss until reviews show otherwise. `Full` takes its grades as they are.",
    ),
  rubric: z
    .string()
    .min(1)
    .max(4000)
    .optional()
    .describe('Your own words on what makes a good answer. If you change them, the router gathers its evidence again.'),
});

const reviewFields = z.strictObject({
  backend: objectName
    .optional()
    .describe('The LLMBackend, a strong model, that reviews a few pairs of answers. The selector need not match it.'),
  keySecretRef: secretKeyRef
    .optional()
    .describe('The key that lets people review. With it set, the prompts and answers that await review are stored.'),
  trust: trust
    .optional()
    .describe(
      "How the model's reviews count. `Checked`, the default, allows for its errors. `Full` takes them as a person's.",
    ),
});

const review = withRules(reviewFields, {
  cel: 'has(self.backend) || has(self.keySecretRef)',
  holds: ({ backend, keySecretRef }) => backend !== undefined || keySecretRef !== undefined,
  message: 'set backend for a model to review, keySecretRef for people to review, or both',
});

const audition = z.strictObject({
  maxShare: z
    .number()
    .min(0)
    .max(100)
    .default(1)
    .describe(
      'Most spend on auditions and judging, as a share of what the reference alone would cost for the same traffic.',
    ),
  usd: dollars
    .optional()
    .describe('The most US dollars to spend on auditions and judging in each budget period, or else in each UTC day.'),
});

export const learningSpec = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe(
      'Whether the router goes on learning. With false it stops auditions, ignores feedback, and keeps what it has learned.',
    ),
  explorationShare: share.default(0.1).describe('The largest share of spend that goes to trying other backends.'),
  feedbackWindow: positiveDuration.default('1h').describe('How long after a decision its feedback is accepted.'),
  feedbackByReplyId: z.boolean().optional().describe("Whether feedback accepts the reply's own `id` as `decision`."),
  judge: judge.optional().describe('Grade a sample of answers with a model.'),
  audition: audition
    .optional()
    .describe(
      'Let the router teach itself. It sends a sample of requests to the other backends too, and the judge compares the answers. `{}` turns this on.',
    ),
  review: review
    .optional()
    .describe("Have a strong model or people check a few of the judge's verdicts, so that more traffic can move."),
});

export const retrySpec = z.strictObject({
  maxAttempts: z
    .int()
    .min(1)
    .max(16)
    .default(4)
    .describe('Most pods that one request is tried on. Sending it again in another form adds at most 8 calls in all.'),
});

export const shadowSpec = z.strictObject({
  backend: objectName.describe('The LLMBackend that serves every routed request.'),
});

export const decisionLogSpec = z.strictObject({
  sampleRate: share.default(1).describe('The share of decisions recorded.'),
});
