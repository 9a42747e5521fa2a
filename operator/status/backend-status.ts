import { concurrencyLimit, isScaledToZero, readyReplicas } from '../../crds/capacity';
import { completeSpec, isFault } from '../../crds/complete-spec';
import { resolvePolicy, type Surroundings } from '../../crds/resolve';
import type { LLMBackend } from '../../crds/resources';
import { policySpec } from '../../crds/schema/combinations';
import type { Endpoint } from '../../crds/router-config';
import type { LLMBackendStatus } from '../../crds/schema/status';
import type { ReplicaReport } from '../../router-sidecar/operator-link/protocol';
import type { CachedService } from '../cached-objects';
import type { CachedBackend } from '../cluster-cache';
import type { CachedPool } from '../inference-pools';
import type { Fault } from '../reconcile/choose-config';
import type { BackendFigures } from '../stream/fleet-reports';
import { fails, type Finding, holds } from './conditions';
import { replicaFigures } from './replica-figures';
import type { Judgement } from './status-writer';

/** Resolving a backend under this finds the same faults that any policy would. */
const SELECT_ALL = policySpec.parse({ backendSelector: {} });

export interface BackendFacts {
  backend: CachedBackend;
  /** What `variantOf` names, if that exists and is valid. */
  parent?: LLMBackend;
  lookups: Omit<Surroundings, 'backends'>;
  /** Of the backend, or of a variant's parent. */
  service?: CachedService;
  pool?: CachedPool;
  figures?: BackendFigures;
  /** What the namespace's routers say of its server, if that has `capacity`. */
  replicas?: ReplicaReport[];
  /** Present while another backend names the same server. */
  sharing?: Finding;
}

export function judgeBackend(facts: BackendFacts): Judgement<LLMBackendStatus> {
  const {
    backend: { resource, fault = '' },
    parent,
    figures,
    replicas: reports = [],
    sharing,
  } = facts;
  const unusable = (cause: Fault): Judgement<LLMBackendStatus> => ({
    fields: {},
    figures: {},
    findings: [fails('Ready', cause)],
  });
  if (!resource) return unusable({ reason: 'InvalidSpec', message: fault });
  const spec = completeSpec(resource, parent ? [parent] : []);
  if (isFault(spec)) return unusable(spec);

  const { endpoints, problem } = inspectServer(parent ?? resource, facts);
  const { capacity } = spec;
  const replicas = capacity && replicaFigures(reports, capacity, readyReplicas({ endpoints, capacity }));

  const whose = parent ? `its server, that of LLMBackend "${parent.metadata.name}", is not ready: ` : '';
  const atRest = problem?.reason === 'NoReadyPods' && isScaledToZero(capacity, replicas?.desired);
  const cause = problem ? { reason: problem.reason, message: whose + problem.message } : figures?.problem;
  const ready = atRest
    ? holds('Ready', 'ScaledToZero', 'no replica is wanted at present, and routers will ask for one when they need it')
    : cause
      ? fails('Ready', cause)
      : holds('Ready', 'EndpointsReady', 'routers have somewhere to send requests');
  return {
    fields: {
      model: spec.model,
      readyEndpoints: endpoints.flatMap((endpoint) => endpoint.behind ?? endpoint).length,
      concurrencyLimit: concurrencyLimit({ ...spec, name: resource.metadata.name, selected: true, endpoints }),
    },
    figures: { inFlight: figures?.inFlight, queueDepth: figures?.queueDepth, replicas },
    findings: sharing ? [ready, sharing] : [ready],
  };
}

function inspectServer(
  server: LLMBackend,
  { lookups, service, pool }: BackendFacts,
): { endpoints: Endpoint[]; problem?: Fault } {
  const { metadata, spec } = server;
  const { config, problems } = resolvePolicy({ metadata, spec: SELECT_ALL }, { ...lookups, backends: [server] });
  // A backend that lacks its key has no endpoints in the configuration, but its pods are ready all the same.
  const endpoints =
    (spec.service && lookups.endpointsOf(spec.service)) ??
    (spec.inferencePool && lookups.endpointsOfPool?.(spec.inferencePool)) ??
    config.backends[0].endpoints;
  const whyNone = spec.inferencePool ? whyEmptyPool(spec.inferencePool.name, pool) : whyNoEndpoints(server, service);
  return { endpoints, problem: problems[0] ?? (endpoints.length === 0 ? whyNone : undefined) };
}

function whyEmptyPool(name: string, pool?: CachedPool): Fault {
  if (!pool) {
    const message = `spec.inferencePool.name: no InferencePool "${name}" of inference.networking.k8s.io/v1 is in this namespace: install its CRD and create it, or correct the name`;
    return { reason: 'PoolMissing', message };
  }
  if (!pool.usable)
    return {
      reason: 'PoolUnusable',
      message: `InferencePool "${name}" must have the appProtocol http: routers speak HTTP/1.1`,
    };
  return {
    reason: 'NoReadyPods',
    message: `InferencePool "${name}" has no ready pod: check its selector and the model server's readiness`,
  };
}

function whyNoEndpoints({ spec }: LLMBackend, service?: CachedService): Fault {
  const name = spec.service?.name;
  if (!service) {
    return {
      reason: 'ServiceMissing',
      message: `spec.service.name: Service "${name}" does not exist in this namespace: create it, or correct the name`,
    };
  }
  const ports = service.ports.map(({ port }) => port);
  if (!ports.some((port) => port === spec.service?.port)) {
    return {
      reason: 'PortMissing',
      message: `spec.service.port: Service "${name}" has no port ${spec.service?.port}: use one of [${ports.join(', ')}]`,
    };
  }
  return {
    reason: 'NoReadyPods',
    message: `Service "${name}" has no ready pod: check its selector and the model server's readiness`,
  };
}
