import type { Surroundings } from '../../crds/resolve';
import type { ClusterCache } from '../cluster-cache';
import { poolEndpoints } from './pool-endpoints';
import { serviceEndpoints, serviceFallback } from './service-endpoints';

/** What a resource in `namespace` may refer to: nothing outside it. */
export function lookupsIn(cache: ClusterCache, namespace: string): Omit<Surroundings, 'backends'> {
  return {
    endpointsOf: (ref) => serviceEndpoints(ref, cache.services.get(namespace, ref.name), cache.slices.list(namespace)),
    fallbackOf: (ref) => serviceFallback(ref, cache.services.get(namespace, ref.name), cache.slices.list(namespace)),
    endpointsOfPool: ({ name, basePath }) =>
      poolEndpoints(basePath, cache.pools.get(namespace, name), cache.pools.podsOf(namespace, name)),
    secret: (name) => cache.secrets.get(namespace, name)?.values,
  };
}
