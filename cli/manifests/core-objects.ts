// The built-in kinds that stand in for a cluster when they appear in the files.
import * as z from 'zod';
import { objectMetadata } from '../../crds/manifest-metadata';
import type { Metadata } from '../../crds/resources';
import { identityOf, parseObject } from '../../crds/validate';

const base64 = z
  .string()
  .transform((text) => text.replace(/\s/g, ''))
  .pipe(z.base64('must be base64: put plain text under stringData'));
const ports = z.array(z.object({ name: z.string().default(''), port: z.int().optional() })).default([]);

const secret = z.object({
  metadata: objectMetadata,
  data: z.record(z.string(), base64).default({}),
  stringData: z.record(z.string(), z.string()).default({}),
});
const service = z.object({ metadata: objectMetadata, spec: z.object({ ports }).prefault({}) });
const endpoint = z.object({
  addresses: z.array(z.string().regex(/^[-A-Za-z0-9.:]+$/, 'must be an IP address or a host name')).min(1),
  conditions: z.object({ ready: z.boolean().optional() }).optional(),
  nodeName: z.string().optional(),
  targetRef: z.object({ name: z.string().optional() }).optional(),
});
const endpointSlice = z.object({ metadata: objectMetadata, ports, endpoints: z.array(endpoint).default([]) });

export interface Secret {
  metadata: Metadata;
  values: Record<string, string>;
}
export type Service = Omit<z.output<typeof service>, 'metadata'> & { metadata: Metadata };
export type EndpointSlice = Omit<z.output<typeof endpointSlice>, 'metadata'> & { metadata: Metadata };

export function parseSecret(object: unknown): Secret {
  const { metadata, data, stringData } = parseObject('Secret', secret, object);
  const decoded = Object.entries(data).map(([key, value]) => [key, Buffer.from(value, 'base64').toString()]);
  return { metadata: identityOf(metadata), values: { ...Object.fromEntries(decoded), ...stringData } };
}

export function parseService(object: unknown): Service {
  const { metadata, spec } = parseObject('Service', service, object);
  return { metadata: identityOf(metadata), spec };
}

export function parseEndpointSlice(object: unknown): EndpointSlice {
  const { metadata, ...rest } = parseObject('EndpointSlice', endpointSlice, object);
  return { metadata: identityOf(metadata), ...rest };
}
