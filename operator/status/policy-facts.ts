import type { V1DaemonSet, V1Deployment } from '@kubernetes/client-node';
import type { RouterBundle } from '../../router-sidecar/operator-link/bundle';
import type { CachedPod, RouterPod } from '../cached-pods';
import { unmetQuota } from '../cached-quotas';
import type { ClusterCache } from '../cluster-cache';
import type { KubeObject, Live } from '../kube/objects';
import type { Fault } from '../reconcile/choose-config';
import { routerName } from '../specs/names';
import type { RouterTemplate } from '../specs/router-template';
import type { ReportingRouter } from '../stream/fleet-reports';
import { podsOf } from '../tenancy/policy-pods';
import type { Finding } from './conditions';

export interface WorkloadFacts {
  /** Whether its own controller has looked at its current spec yet. */
  observed: boolean;
  wanted: number;
  present: number;
  /** Those of the present that have the current template. */
  updated: number;
  ready: number;
  pastDeadline?: boolean;
  /** Why its pods cannot be created, such as a quota. */
  refusal?: string;
  /** The uid of a DaemonSet that has pods still to make. */
  shortOfPods?: string;
}

interface CachedFacts {
  bundle?: RouterBundle;
  /** What a new router would run. */
  image: string;
  service?: KubeObject;
  workload: WorkloadFacts;
  routerPods: RouterPod[];
  /** The running or pending pods that ask for this policy. */
  pods: CachedPod[];
  /** Namespaces that the policy lists, and whose pods the operator neither sees nor changes. */
  unwatchedGuests?: string[];
  unmetQuota?: ReturnType<typeof unmetQuota>;
}

export interface PolicyFacts extends CachedFacts {
  namespace: string;
  name: string;
  faults: Fault[];
  routers: ReportingRouter[];
  readsMetrics: boolean;
  /** Undefined when there is no webhook. */
  webhook?: Finding;
  missingPullSecrets?: string[];
  /** Whether the status says Ready as it stands. */
  wasReady: boolean;
  now: number;
}

export function cachedFacts(
  cache: ClusterCache,
  namespace: string,
  name: string,
  template: RouterTemplate,
): CachedFacts {
  const owned = routerName(name);
  const bundle = cache.owned.Secret.get(namespace, owned)?.bundle;
  const { mode, allowedNamespaces, resources = template.resources } = bundle?.config.policy.router ?? {};
  const daemonSet = cache.owned.DaemonSet.get(namespace, owned);
  // In Sidecar mode, the workload is whichever an earlier mode has left.
  const isDaemon = mode === 'NodeDaemon' || (mode === 'Sidecar' && daemonSet);
  return {
    bundle,
    image: template.image,
    service: cache.owned.Service.get(namespace, owned),
    workload: isDaemon ? daemonSetFacts(daemonSet) : deploymentFacts(cache.owned.Deployment.get(namespace, owned)),
    routerPods: cache.routerPods.list(namespace).filter(({ router, active }) => router === owned && active),
    pods: podsOf(cache, namespace, name).filter(({ active }) => active),
    unwatchedGuests: allowedNamespaces?.filter((guest) => !cache.watches(guest)),
    unmetQuota: unmetQuota(resources, cache.quotas.list(namespace), cache.limitRanges.list(namespace)),
  };
}

function daemonSetFacts(daemonSet?: Live<V1DaemonSet>): WorkloadFacts {
  const { metadata, status } = daemonSet ?? {};
  const [wanted, updated] = [status?.desiredNumberScheduled ?? 0, status?.updatedNumberScheduled ?? 0];
  return {
    observed: isObserved(daemonSet),
    wanted,
    present: status?.currentNumberScheduled ?? 0,
    updated,
    ready: status?.numberReady ?? 0,
    shortOfPods: updated < wanted ? metadata?.uid : undefined,
  };
}

function deploymentFacts(deployment?: Live<V1Deployment>): WorkloadFacts {
  const { spec, status } = deployment ?? {};
  return {
    observed: isObserved(deployment),
    wanted: spec?.replicas ?? 0,
    present: status?.replicas ?? 0,
    updated: status?.updatedReplicas ?? 0,
    ready: status?.readyReplicas ?? 0,
    pastDeadline: status?.conditions?.some(({ reason }) => reason === 'ProgressDeadlineExceeded'),
    refusal: status?.conditions?.find(({ type }) => type === 'ReplicaFailure')?.message,
  };
}

function isObserved(workload?: KubeObject & { status?: { observedGeneration?: number } }): boolean {
  return (workload?.status?.observedGeneration ?? 0) >= (workload?.metadata.generation ?? 1);
}
