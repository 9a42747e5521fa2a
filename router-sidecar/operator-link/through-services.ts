import type { RouterConfig } from '../../crds/router-config';

/**
 * For a router that does not hear from the operator. The pods that it knows may be gone, and other pods may have their
 * addresses, so it calls their Services and does not wait for calls to fail. Replicas are counted as they last were.
 */
export function throughServices(config: RouterConfig): RouterConfig {
  const backends = config.backends.map((backend) => {
    const { fallback, endpoints, capacity } = backend;
    if (!fallback || (capacity && endpoints.length === 0)) return backend;
    return { ...backend, endpoints: [{ ...fallback, behind: endpoints }] };
  });
  return { ...config, backends };
}
