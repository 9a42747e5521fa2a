// What the operator keeps of applications' pods and of router pods.
import type { V1Container, V1ContainerStatus, V1Pod } from '@kubernetes/client-node';
import { identity } from './cached-objects';
import type { KubeObject, Live } from './kube/objects';
import { POLICY_LABEL, POLICY_NAMESPACE_LABEL, ROUTER_CONTAINER, ROUTER_LABEL, routerName } from './specs/names';
import { hasSidecar, obstacleToSidecar } from './webhook/inject';

const PULL_FAILURES = ['ErrImagePull', 'ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull'];
const START_FAILURES = ['CreateContainerConfigError', 'CreateContainerError', 'RunContainerError'];
const MOST_DETAIL_CHARACTERS = 400;

export interface Setback {
  kind: 'unscheduled' | 'pull' | 'start' | 'memory' | 'crash';
  /** In the words of the scheduler or the kubelet. */
  detail: string;
}

/** A pod that runs a router, alone or as a sidecar. */
export interface RouterPod extends KubeObject {
  /** Unix milliseconds. */
  createdAt: number;
  /** Neither finished nor being deleted. */
  active: boolean;
  routerReady: boolean;
  setback?: Setback;
}

export interface CachedRouterPod extends RouterPod {
  router: string;
}

/** A pod that asks for a policy. */
export interface CachedPod extends RouterPod {
  policy: string;
  policyNamespace: string;
  finished: boolean;
  /** Whether it has a sidecar. */
  injected: boolean;
  sidecarImage?: string;
  obstacle?: string;
  /** False when its SDK has been given no address, and so uses the provider's own. */
  pointed: boolean;
  /** The routers' addresses that are written in its spec. */
  urls: string[];
  /** Whether it takes them from the policy's ConfigMap, as that was when its containers started. */
  readsConfigMap: boolean;
}

export function keepRouterPod(pod: Live<V1Pod>): CachedRouterPod {
  return { ...routerPod(pod), router: pod.metadata.labels?.[ROUTER_LABEL] ?? '' };
}

export function keepPod(pod: Live<V1Pod>): CachedPod {
  const { metadata, spec = { containers: [] } } = pod;
  const policy = metadata.labels?.[POLICY_LABEL] ?? '';
  const injected = hasSidecar(spec);
  const sets = (variable: string) => (container: V1Container) => container.env?.some(({ name }) => name === variable);
  const readsConfigMap = spec.containers.some(({ envFrom }) =>
    envFrom?.some(({ configMapRef }) => configMapRef?.name === routerName(policy)),
  );
  // One marked container shows that the webhook ran: a later webhook may have added others, such as a mesh's proxy.
  const marked = readsConfigMap || spec.containers.some(sets('SIGNALBOX_URL'));
  const urls = spec.containers
    .flatMap(({ env }) => env ?? [])
    .filter(({ name }) => name === 'SIGNALBOX_URL' || name === 'OPENAI_BASE_URL')
    .flatMap(({ value = '' }) => (URL.canParse(value) ? new URL(value).origin : []));
  return {
    ...routerPod(pod),
    policy,
    policyNamespace: metadata.labels?.[POLICY_NAMESPACE_LABEL] ?? metadata.namespace ?? '',
    finished: isFinished(pod),
    injected,
    sidecarImage: spec.initContainers?.find(({ name }) => name === ROUTER_CONTAINER)?.image,
    obstacle: injected ? undefined : obstacleToSidecar(spec),
    pointed: injected || marked || spec.containers.every(sets('OPENAI_BASE_URL')),
    urls: [...new Set(urls)],
    readsConfigMap,
  };
}

function isFinished({ status }: Live<V1Pod>): boolean {
  return status?.phase === 'Succeeded' || status?.phase === 'Failed';
}

function routerPod(pod: Live<V1Pod>): RouterPod {
  const { metadata, status } = pod;
  const router = [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])].find(
    ({ name }) => name === ROUTER_CONTAINER,
  );
  const unscheduled = status?.conditions?.find(({ type, status }) => type === 'PodScheduled' && status === 'False');
  return {
    metadata: identity(metadata),
    createdAt: Date.parse(metadata.creationTimestamp ?? ''),
    active: !metadata.deletionTimestamp && !isFinished(pod),
    routerReady: router?.ready ?? false,
    setback: unscheduled ? setback('unscheduled', unscheduled.message) : router && setbackOf(router),
  };
}

function setbackOf({ ready, state, lastState, restartCount, image }: V1ContainerStatus): Setback | undefined {
  const { reason = '', message } = state?.waiting ?? {};
  if (PULL_FAILURES.includes(reason)) return setback('pull', message ?? image);
  if (START_FAILURES.includes(reason)) return setback('start', message ?? reason);
  // A crashing container is in back-off for only part of each round.
  if (reason !== 'CrashLoopBackOff' && (ready || restartCount < 2)) return undefined;
  const last = state?.terminated ?? lastState?.terminated;
  return last?.reason === 'OOMKilled'
    ? setback('memory', last.reason)
    : setback('crash', `exit code ${last?.exitCode ?? 'unknown'}`);
}

function setback(kind: Setback['kind'], detail = ''): Setback {
  return { kind, detail: detail.slice(0, MOST_DETAIL_CHARACTERS) };
}
