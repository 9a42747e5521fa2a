import * as z from 'zod';
import { positiveDuration, withRules } from './fields';

export const DEFAULT_STARTUP = '4m';

const replicaCount = z.int().min(0).max(10_000);

const autoscaling = withRules(
  z.strictObject({
    min: replicaCount.default(1).describe('The fewest replicas to ask for. With 0, an idle backend is scaled to zero.'),
    max: replicaCount.min(1).describe('The most replicas to ask for.'),
    startup: positiveDuration.default(DEFAULT_STARTUP).describe('How long a new replica takes to become ready.'),
  }),
  {
    cel: 'self.min <= self.max',
    holds: ({ min, max }) => min <= max,
    message: 'min is more than max: lower min, or raise max',
  },
);

export const capacity = withRules(
  z.strictObject({
    usdPerReplicaHour: z.number().min(1e-6).max(1e6).describe('US dollars for one replica for an hour, busy or idle.'),
    requestsPerReplica: z.int().min(1).max(1e5).describe('The requests that one replica runs at once.'),
    gpusPerReplica: z
      .number()
      .min(0.01)
      .max(1024)
      .optional()
      .describe('The GPUs in one replica, for reports of GPU-hours. By default 1.'),
    replicas: replicaCount
      .optional()
      .describe('The number of replicas behind a `url`, where pods cannot be counted. By default, the ready pods.'),
    autoscaling: autoscaling
      .optional()
      .describe('Set this when KEDA or an HPA scales the replicas by `signalbox_backend_desired_replicas`.'),
  }),
  {
    cel: '!has(self.replicas) || self.replicas > 0 || has(self.autoscaling)',
    holds: ({ replicas, autoscaling }) => replicas !== 0 || autoscaling !== undefined,
    message: 'with no replicas and no autoscaling nothing could ever be served: raise replicas, or set autoscaling',
  },
);

export type Capacity = z.output<typeof capacity>;
