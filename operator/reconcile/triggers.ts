// Which policies and backends each change in the cluster bears on.
import { isDeepStrictEqual } from 'node:util';
import { matchesSelector } from '../../crds/label-selector';
import { namedBackends } from '../../crds/resolve';
import type { BackendSpec } from '../../crds/schema/backend';
import { routerName } from '../specs/names';
import type { CachedBackend, CachedPolicy, ClusterCache } from '../cluster-cache';
import type { Informer } from '../kube/informer';
import { keyOf, type KubeObject } from '../kube/objects';

export interface Triggers {
  reconcilePolicy(key: string): void;
  refreshPolicyStatus(key: string): void;
  refreshBackendStatus(key: string): void;
  /** A backend's spec, or the Service that it names, has changed. */
  backendMoved?(backend: CachedBackend): void;
}

/** Returns a function that disconnects them again. */
export function connectTriggers(cache: ClusterCache, triggers: Triggers): () => void {
  const reconcileWhere = (namespace: string | undefined, test: (policy: CachedPolicy) => boolean): void => {
    for (const policy of cache.policies.list(namespace))
      if (test(policy)) triggers.reconcilePolicy(keyOf(policy.metadata));
  };
  const refreshWhere = (namespace: string | undefined, test: (policy: CachedPolicy) => boolean): void => {
    for (const policy of cache.policies.list(namespace))
      if (test(policy)) triggers.refreshPolicyStatus(keyOf(policy.metadata));
  };
  const backendChanged = (backend: CachedBackend): void => {
    const { namespace, name } = backend.metadata;
    const variants = cache.backends.list(namespace).filter(({ resource }) => resource?.spec.variantOf === name);
    const concerned = [backend, ...variants];
    for (const { metadata } of concerned) triggers.refreshBackendStatus(keyOf(metadata));
    reconcileWhere(namespace, (policy) => concerned.some((each) => uses(cache, policy, each)));
  };
  const referenceChanged = ({ metadata }: KubeObject, refers: (spec: BackendSpec) => boolean): void => {
    for (const backend of cache.backends.list(metadata.namespace)) {
      if (backend.resource && refers(backend.resource.spec)) backendChanged(backend);
    }
  };

  const disconnects = [
    cache.policies.onChange(({ object, current, previous }) => {
      if (sameIntent(current, previous)) triggers.refreshPolicyStatus(keyOf(object.metadata));
      else triggers.reconcilePolicy(keyOf(object.metadata));
    }),
    cache.backends.onChange(({ object, current, previous }) => {
      if (sameIntent(current, previous)) triggers.refreshBackendStatus(keyOf(object.metadata));
      else for (const backend of [current, previous]) if (backend) backendChanged(backend);
      if (!sameIntent(current, previous)) triggers.backendMoved?.(object);
    }),
    cache.services.onChange(({ object, current, previous }) => {
      const namesIt = (spec?: BackendSpec): boolean => spec?.service?.name === object.metadata.name;
      referenceChanged(object, namesIt);
      if (current?.externalName === previous?.externalName) return;
      for (const backend of cache.backends.list(object.metadata.namespace))
        if (namesIt(backend.resource?.spec)) triggers.backendMoved?.(backend);
    }),
    cache.slices.onChange(({ object, previous }) => {
      referenceChanged(
        object,
        ({ service }) => service !== undefined && [object.service, previous?.service].includes(service.name),
      );
    }),
    cache.pools.onChange((pool) =>
      referenceChanged(pool, ({ inferencePool }) => inferencePool?.name === pool.metadata.name),
    ),
    cache.secrets.onChange(({ object }) => {
      const { namespace, name } = object.metadata;
      referenceChanged(object, ({ apiKeySecretRef }) => apiKeySecretRef?.name === name);
      // The last good spec may name it too, and Secrets change rarely, so every policy here looks again.
      reconcileWhere(namespace, () => true);
    }),
    cache.pods.onChange(({ object, previous }) => {
      for (const { policy: name, policyNamespace: namespace } of previous ? [object, previous] : [object]) {
        if (!name) continue;
        triggers.refreshPolicyStatus(keyOf({ namespace, name }));
        // A Service that is kept for its callers goes with the last of them.
        const sidecar = cache.policies.get(namespace, name)?.resource?.spec.router.mode === 'Sidecar';
        if (sidecar && cache.owned.Service.get(namespace, routerName(name)))
          triggers.reconcilePolicy(keyOf({ namespace, name }));
      }
    }),
    cache.routerPods.onChange(({ object }) =>
      refreshWhere(object.metadata.namespace, ({ metadata }) => routerName(metadata.name) === object.router),
    ),
    ...[cache.quotas, cache.limitRanges].map((informer) =>
      informer.onChange(({ object, current, previous }) => {
        if (!isDeepStrictEqual(current?.amounts, previous?.amounts))
          refreshWhere(object.metadata.namespace, () => true);
      }),
    ),
    ...(Object.values(cache.owned) as Informer<KubeObject>[]).map((informer) =>
      informer.onChange(({ object: { metadata } }) => {
        reconcileWhere(metadata.namespace, (policy) => routerName(policy.metadata.name) === metadata.name);
      }),
    ),
  ];
  return () => disconnects.forEach((disconnect) => disconnect());
}

/** True when only the status differs. */
function sameIntent(current?: CachedBackend | CachedPolicy, previous?: typeof current): boolean {
  const intent = (object: typeof current): unknown => [
    { ...object?.metadata, resourceVersion: undefined },
    object?.resource,
  ];
  return isDeepStrictEqual(intent(current), intent(previous));
}

function uses(cache: ClusterCache, { metadata, resource }: CachedPolicy, backend: CachedBackend): boolean {
  if (!resource || matchesSelector(resource.spec.backendSelector, backend.metadata.labels)) return true;
  if (namedBackends(resource.spec).has(backend.metadata.name)) return true;
  // While the last good spec is the one being served, its backends matter too.
  const served = cache.owned.Secret.get(metadata.namespace, routerName(metadata.name))?.bundle?.config;
  return (
    matchesSelector(served?.policy.backendSelector ?? resource.spec.backendSelector, backend.metadata.labels) ||
    (served?.backends.some(({ name }) => name === backend.metadata.name) ?? false)
  );
}
