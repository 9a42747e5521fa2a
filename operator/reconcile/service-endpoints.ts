import { byAddress } from '../../crds/resolve';
import type { Endpoint } from '../../crds/router-config';
import type { BackendSpec } from '../../crds/schema/backend';
import type { CachedService, CachedSlice } from '../cached-objects';
import { joinHostPort } from '../listen';

type ServiceRef = NonNullable<BackendSpec['service']>;

/** The name of a Service in some cluster domain, which is the group. */
const IN_CLUSTER = /^[^.]+\.[^.]+\.svc((?:\.[^.]+)*)\.?$/;

export function endpointOn(host: string, port: number, basePath: string): Endpoint {
  const address = joinHostPort(host, port);
  return { url: `http://${address}${basePath}`, address };
}

/** Where to call one port of a Service. `slices` may hold those of other Services. */
export function serviceEndpoints(
  ref: ServiceRef,
  service: CachedService | undefined,
  slices: CachedSlice[],
): Endpoint[] {
  if (!service) return [];
  const ownName = `${ref.name}.${service.metadata.namespace}.svc`;
  if (service.externalName) {
    // A gateway in the cluster, such as KServe's, tells its models apart by this name. A server outside knows only its own.
    const domain = IN_CLUSTER.exec(service.externalName)?.[1];
    if (ref.addressing === 'Service') return [endpointOn(ownName + (domain ?? ''), ref.port, ref.basePath)];
    const endpoint = endpointOn(service.externalName, ref.port, ref.basePath);
    if (domain === undefined) return [endpoint];
    return [{ ...endpoint, host: ownName + domain + (ref.port === 80 ? '' : `:${ref.port}`) }];
  }
  const pods = readyPods(ref, service, slices);
  if (ref.addressing !== 'Service' || pods.length === 0) return pods;
  return [{ ...endpointOn(ownName, ref.port, ref.basePath), behind: pods.sort(byAddress) }];
}

/** Undefined where `serviceEndpoints` gives no pods, but the Service itself. */
export function serviceFallback(
  ref: ServiceRef,
  service: CachedService | undefined,
  slices: CachedSlice[],
): Endpoint | undefined {
  if (!service?.clusterIp || ref.addressing === 'Service' || !service.ports.some(({ port }) => port === ref.port))
    return undefined;
  // By its address and not its name, since Envoy sends only to addresses.
  if (service.clusterIp !== 'None') return endpointOn(service.clusterIp, ref.port, ref.basePath);
  // A headless Service's name leads straight to its pods, so nothing maps the port.
  const [pod] = readyPods(ref, service, slices);
  return (
    pod &&
    endpointOn(`${ref.name}.${service.metadata.namespace}.svc`, Number(pod.address.split(':').at(-1)), ref.basePath)
  );
}

function readyPods(ref: ServiceRef, service: CachedService, slices: CachedSlice[]): Endpoint[] {
  const portName = service.ports.find(({ port }) => port === ref.port)?.name;

  // While a pod moves between slices it is in both, and a dual-stack pod is listed once for each family.
  const pods = new Map<string, Endpoint>();
  for (const slice of slices) {
    if (slice.service !== ref.name || (service.family && slice.family !== service.family)) continue;
    const port = slice.ports.find(({ name }) => name === portName)?.port;
    if (port === undefined) continue;
    for (const { ip, pod, node } of slice.ready) {
      const endpoint = { ...endpointOn(ip, port, ref.basePath), pod, node };
      pods.set(endpoint.address, endpoint);
    }
  }
  return [...pods.values()];
}
