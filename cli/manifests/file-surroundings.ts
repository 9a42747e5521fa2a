// What the files and the environment offer in place of a cluster.
import { endpointAt, type Surroundings } from '../../crds/resolve';
import type { Metadata, RoutingPolicy } from '../../crds/resources';
import type { Endpoint } from '../../crds/router-config';
import type { BackendSpec } from '../../crds/schema/backend';
import type { Manifests } from './parse-manifests';

type ServiceRef = NonNullable<BackendSpec['service']>;

export function fileSurroundings(manifests: Manifests, policy: RoutingPolicy, env: NodeJS.ProcessEnv): Surroundings {
  const { namespace } = policy.metadata;
  const local = <Resource extends { metadata: Metadata }>(list: Resource[]): Resource[] =>
    list.filter(({ metadata }) => metadata.namespace === namespace);
  const nearby: Manifests = {
    backends: local(manifests.backends),
    policies: [],
    secrets: local(manifests.secrets),
    services: local(manifests.services),
    endpointSlices: local(manifests.endpointSlices),
  };
  return {
    backends: nearby.backends,
    endpointsOf: (service) => serviceEndpoints(service, namespace, nearby),
    secret(name) {
      const inFile = nearby.secrets.find(({ metadata }) => metadata.name === name)?.values;
      const inEnvironment = secretKeys(nearby, policy, name).flatMap((key) => {
        const value = env[secretVariable(name, key)];
        return value ? [[key, value]] : [];
      });
      return inFile || inEnvironment.length > 0 ? { ...inFile, ...Object.fromEntries(inEnvironment) } : undefined;
    },
  };
}

/** The environment variable that supplies one key of a Secret: `SIGNALBOX_SECRET_OPENAI_API_KEY`. */
export function secretVariable(name: string, key: string): string {
  return `SIGNALBOX_SECRET_${name}_${key}`.toUpperCase().replace(/[^A-Z0-9]/g, '_');
}

/** The keys of a Secret that the resources ask for. Any key may hold a caller's key, so that one is called `key`. */
export function secretKeys({ backends }: Pick<Manifests, 'backends'>, { spec }: RoutingPolicy, name: string): string[] {
  const keys = backends.flatMap(({ spec: { apiKeySecretRef: ref } }) => (ref?.name === name ? [ref.key] : []));
  if (spec.router.clientKeysSecretRef?.name === name) keys.push('key');
  if (spec.learning.review?.keySecretRef?.name === name) keys.push(spec.learning.review.keySecretRef.key);
  if (spec.router.tlsSecretRef?.name === name) keys.push('tls.crt', 'tls.key');
  return [...new Set(keys)];
}

function serviceEndpoints(ref: ServiceRef, namespace: string, nearby: Manifests): Endpoint[] {
  const { name, port, basePath, addressing } = ref;
  const slices = nearby.endpointSlices.filter(
    ({ metadata }) => metadata.labels?.['kubernetes.io/service-name'] === name,
  );
  if (slices.length === 0 || addressing === 'Service') {
    const url = `http://${name}.${namespace}.svc:${port}${basePath}`;
    return URL.canParse(url) ? [endpointAt(url)] : [];
  }
  const service = nearby.services.find(({ metadata }) => metadata.name === name);
  const portName = service?.spec.ports.find((entry) => entry.port === port)?.name;
  const endpoints = slices.flatMap(({ ports, endpoints: pods }) => {
    // A slice holds the pods' port, which only the Service ties to its own.
    const target = service
      ? ports.find((entry) => entry.name === portName)
      : ports.find((entry) => ports.length === 1 || entry.port === port);
    return pods.flatMap(({ addresses: [host], conditions, nodeName, targetRef }) => {
      const url = `http://${host.includes(':') ? `[${host}]` : host}:${target?.port}${basePath}`;
      if (conditions?.ready === false || !URL.canParse(url)) return [];
      return {
        ...endpointAt(url),
        ...(targetRef?.name && { pod: targetRef.name }),
        ...(nodeName && { node: nodeName }),
      };
    });
  });
  return [...new Map(endpoints.map((endpoint) => [endpoint.address, endpoint])).values()];
}
