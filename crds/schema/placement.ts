import * as z from 'zod';
import { labels, objectName } from './fields';

const toleration = z.strictObject({
  key: z.string().max(317).optional().describe('The taint key.'),
  operator: z.enum(['Exists', 'Equal']).optional().describe('How the value is compared.'),
  value: z.string().max(63).optional().describe('The taint value.'),
  effect: z.enum(['NoSchedule', 'PreferNoSchedule', 'NoExecute']).optional().describe('The taint effect.'),
});

const secretRef = z.strictObject({
  name: objectName.describe('A Secret in the same namespace, labelled `signalbox.dev/secret: "true"`.'),
});

const quantity = z
  .string()
  .max(32)
  .regex(/^[0-9]+(\.[0-9]+)?(m|k|M|G|Ki|Mi|Gi)?$/, 'must be a quoted quantity such as "500m", "2" or "512Mi"');

const amounts = z.strictObject({
  cpu: quantity.optional().describe('Cores, such as `"500m"` or `"2"`.'),
  memory: quantity.optional().describe('Bytes, such as `512Mi`.'),
});

const resources = z.strictObject({
  requests: amounts.optional().describe('What each router reserves.'),
  limits: amounts.optional().describe('What each router may use at most.'),
});

const origin = z
  .string()
  .max(300)
  .regex(
    /^(\*|[a-z][a-z0-9+.-]*:\/\/[^\sA-Z/?#*]+)$/,
    'must be * or an origin such as https://app.example.com, in lower case and with no path',
  );

const cors = z.strictObject({
  allowOrigins: z.array(origin).min(1).max(64).describe('The origins whose pages may call the router, or `*` for any.'),
});

export const placementSpec = z.strictObject({
  mode: z.enum(['Deployment', 'Sidecar', 'NodeDaemon']).default('Deployment').describe('Where the routers run.'),
  replicas: z.int().min(0).max(1000).default(2).describe('Routers in Deployment mode.'),
  nodeSelector: labels.optional().describe('Nodes for the routers. NodeDaemon defaults to GPU nodes.'),
  tolerations: z.array(toleration).max(32).optional().describe('NodeDaemon defaults to tolerating nvidia.com/gpu.'),
  resources: resources.optional().describe("CPU and memory for each router, in place of the chart's defaults."),
  clientKeysSecretRef: secretRef.optional().describe('Each value in this Secret is a key that callers may present.'),
  tlsSecretRef: secretRef.optional().describe('Serve HTTP and gRPC over TLS with its `tls.crt` and `tls.key`.'),
  allowedNamespaces: z
    .array(
      z
        .string()
        .max(63)
        .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, "must be a namespace's name"),
    )
    .max(256)
    .optional()
    .describe('Other namespaces whose labelled pods are pointed at these routers.'),
  cors: cors.optional().describe('Lets browsers call the router. Off when omitted.'),
});

export type PlacementSpec = z.output<typeof placementSpec>;
