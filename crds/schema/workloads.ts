import * as z from 'zod';
import { positiveDuration, share, withRules } from './fields';
import { rateLimitSpec } from './rate-limit';

/** The name under which requests that match no workload are shown. */
export const DEFAULT_WORKLOAD = 'default';
/** Priorities run from minus this to plus this. */
export const MAX_PRIORITY = 1000;

export const modelPatterns = z
  .array(
    z
      .string()
      .min(1)
      .max(512)
      .regex(/^[^*]*\*?$/, 'may have a * only at its end'),
  )
  .max(64);

/** Whether a model name is this pattern, or starts as it does before a trailing `*`. */
export const matchesModel = (pattern: string, model: string): boolean =>
  pattern.endsWith('*') ? model.startsWith(pattern.slice(0, -1)) : model === pattern;

const workload = withRules(
  z.strictObject({
    name: z
      .string()
      .max(63)
      .regex(/^[a-z0-9]([-a-z0-9_.]*[a-z0-9])?$/, 'must be lower-case letters, digits, "-", "_" and "."')
      .describe('Its name in metrics and status.'),
    keys: z
      .array(z.string().min(1).max(253))
      .min(1)
      .max(1000)
      .optional()
      .describe('The client keys that it matches, by their names in the Secret. By default, every key.'),
    models: modelPatterns
      .min(1)
      .optional()
      .describe('The model names that it matches. A trailing `*` matches any ending. By default, every name.'),
    priority: z
      .int()
      .min(-MAX_PRIORITY)
      .max(MAX_PRIORITY)
      .default(0)
      .describe('When backends are full, requests with a higher priority are served first, and refused last.'),
    rateLimit: rateLimitSpec.optional().describe('A limit that all its keys share. Requests over it get 429.'),
    qualityFloor: share
      .optional()
      .describe("The share of the reference's quality to keep for it, in place of `objective.qualityFloor.relative`."),
    firstToken: positiveDuration
      .optional()
      .describe('A target for the time to the first token. Routing avoids backends that are likely to miss it.'),
  }),
  {
    cel: `self.name != '${DEFAULT_WORKLOAD}' || !(has(self.keys) || has(self.models))`,
    holds: ({ name, keys, models }) => name !== DEFAULT_WORKLOAD || !(keys ?? models),
    message: `the name ${DEFAULT_WORKLOAD} is for requests that match no other workload: rename it, or remove its keys and models`,
  },
);

export type WorkloadSpec = z.output<typeof workload>;

export const workloadsSpec = withRules(z.array(workload).max(64), {
  cel: 'self.all(a, self.exists_one(b, b.name == a.name))',
  holds: (workloads) => new Set(workloads.map(({ name }) => name)).size === workloads.length,
  message: 'each workload needs a name of its own',
});

export const rolloutSpec = z.strictObject({
  share: share.describe('The share of conversations that is routed. The rest go to the reference.'),
  models: modelPatterns
    .optional()
    .describe('Model names that clients send today. They mean `auto`, even if a backend has that name.'),
});

/** The names under which requests are shown. A policy with no workloads has none. */
export function workloadNames(workloads: WorkloadSpec[] = []): string[] {
  return workloads.length > 0 ? [...new Set([...workloads.map(({ name }) => name), DEFAULT_WORKLOAD])] : [];
}
