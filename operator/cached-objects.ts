// What the operator keeps of each object that it watches. A large cluster has many Services, slices and pods.
import type { V1EndpointSlice, V1Secret, V1Service } from '@kubernetes/client-node';
import * as z from 'zod';
import type { Resource } from '../crds/resources';
import { policySpec } from '../crds/schema/combinations';
import { messageOf } from '../errors/input-error';
import { BUNDLE_FILE, decodeBundle, type RouterBundle } from '../router-sidecar/operator-link/bundle';
import { withAppliedNulls } from './applied-nulls';
import { decodeSecret, type KubeObject, type Live, type ObjectMeta } from './kube/objects';

export interface RawResource<Status> extends KubeObject {
  spec: unknown;
  status?: Status;
}

/** An LLMBackend or RoutingPolicy: `resource` when its spec is valid, and `fault` when it is not. */
export interface CachedResource<Spec, Status> extends KubeObject {
  resource?: Resource<Spec>;
  fault?: string;
  status?: Status;
}

export interface CachedService extends KubeObject {
  ports: { name: string; port: number }[];
  family?: string;
  /** `None` for a headless Service. */
  clusterIp?: string;
  externalName?: string;
}

export interface CachedSlice extends KubeObject {
  service: string;
  family: string;
  ports: { name: string; port?: number }[];
  ready: { ip: string; pod?: string; node?: string }[];
}

export interface CachedSecret extends KubeObject {
  values: Record<string, string>;
}

export interface CachedBundle extends KubeObject {
  data?: Record<string, string>;
  /** Undefined when the Secret holds no valid bundle. */
  bundle?: RouterBundle;
}

/** Whoever may edit Secrets in a namespace may have written this, so its shape is checked before it is read. */
const storedConfig = z.object({
  version: z.string(),
  policy: policySpec,
  backends: z.array(z.object({ name: z.string(), endpoints: z.array(z.object({ address: z.string() })) })),
});

export function identity({ name, namespace, uid, resourceVersion }: ObjectMeta): ObjectMeta {
  return { name, namespace, uid, resourceVersion };
}

export function keepResource<Spec, Status>(parse: (object: unknown) => Resource<Spec>) {
  return ({ metadata, spec, status }: RawResource<Status>): CachedResource<Spec, Status> => {
    const { name, namespace, labels, generation, deletionTimestamp } = metadata;
    const kept = { metadata: { ...identity(metadata), labels, generation, deletionTimestamp }, status };
    try {
      return {
        ...kept,
        resource: parse({ metadata: { name, namespace, labels }, spec: withAppliedNulls(metadata, spec) }),
      };
    } catch (error) {
      return { ...kept, fault: messageOf(error) };
    }
  };
}

export function keepService({ metadata, spec }: Live<V1Service>): CachedService {
  const ports = (spec?.ports ?? []).filter(({ protocol = 'TCP' }) => protocol === 'TCP');
  return {
    metadata: identity(metadata),
    ports: ports.map(({ name = '', port }) => ({ name, port })),
    // A Service with no selector lists every family, whichever its slices use.
    family: spec?.selector && spec.ipFamilies?.[0],
    clusterIp: spec?.clusterIP,
    externalName: spec?.externalName,
  };
}

export function keepSlice({ metadata, addressType, ports, endpoints }: Live<V1EndpointSlice>): CachedSlice {
  return {
    metadata: identity(metadata),
    service: metadata.labels?.['kubernetes.io/service-name'] ?? '',
    family: addressType,
    ports: (ports ?? []).map(({ name = '', port }) => ({ name, port })),
    ready: (endpoints ?? [])
      .filter(({ conditions }) => conditions?.ready !== false && !conditions?.terminating)
      .map(({ addresses, targetRef, nodeName }) => ({ ip: addresses[0], pod: targetRef?.name, node: nodeName })),
  };
}

export function keepSecret({ metadata, data }: Live<V1Secret>): CachedSecret {
  return { metadata: identity(metadata), values: decodeSecret(data) };
}

export function bundleBytes({ data }: CachedBundle): Buffer {
  return Buffer.from(data?.[BUNDLE_FILE] ?? '', 'base64');
}

export function keepBundle(secret: CachedBundle): CachedBundle {
  try {
    const bundle = decodeBundle(bundleBytes(secret));
    const { policy } = storedConfig.parse(bundle.config);
    return { ...secret, bundle: { ...bundle, config: { ...bundle.config, policy } } };
  } catch {
    return secret;
  }
}
