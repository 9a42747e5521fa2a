import type { Endpoint } from '../../crds/router-config';
import type { BackendSpec } from '../../crds/schema/backend';
import type { CachedService, CachedSlice } from '../cached-objects';
import { joinHostPort } from '../listen';

type ServiceRef = NonNullable<BackendSpec['service']>;

/** The ready pods behind one port of a Service. `slices` may hold those of other Services. */
export function serviceEndpoints(
  ref: ServiceRef,
  service: CachedService | undefined,
  slices: CachedSlice[],
): Endpoint[] {
  const at = (host: string, port: number): Endpoint => {
    const address = joinHostPort(host, port);
    return { url: `http://${address}${ref.basePath}`, address };
  };
  if (service?.externalName) return [at(service.externalName, ref.port)];
  const portName = service?.ports.find(({ port }) => port === ref.port)?.name;

  // While a pod moves between slices it is in both, and a dual-stack pod is listed once for each family.
  const byAddress = new Map<string, Endpoint>();
  for (const slice of slices) {
    if (slice.service !== ref.name || (service?.family && slice.family !== service.family)) continue;
    const port = slice.ports.find(({ name }) => name === portName)?.port;
    if (port === undefined) continue;
    for (const { ip, pod, node } of slice.ready) {
      const endpoint = { ...at(ip, port), pod, node };
      byAddress.set(endpoint.address, endpoint);
    }
  }
  return [...byAddress.values()];
}
