import { resolvePolicy, type Surroundings } from '../../crds/resolve';
import type { LLMBackend } from '../../crds/resources';
import { policySpec } from '../../crds/schema/policy';
import type { LLMBackendStatus } from '../../crds/schema/status';
import type { CachedService } from '../cached-objects';
import type { CachedBackend } from '../cluster-cache';
import type { Fault } from '../reconcile/choose-config';
import type { BackendFigures } from '../stream/fleet-reports';
import { fails, holds } from './conditions';
import type { Judgement } from './status-writer';

/** Resolving a backend under this finds the same faults that any policy would. */
const SELECT_ALL = policySpec.parse({ backendSelector: {} });

export interface BackendFacts {
  backend: CachedBackend;
  lookups: Omit<Surroundings, 'backends'>;
  service?: CachedService;
  figures?: BackendFigures;
}

export function judgeBackend({ backend, lookups, service, figures }: BackendFacts): Judgement<LLMBackendStatus> {
  const { resource, fault = '' } = backend;
  if (!resource)
    return { fields: {}, figures: {}, findings: [fails('Ready', { reason: 'InvalidSpec', message: fault })] };
  const { config, problems } = resolvePolicy(
    { metadata: resource.metadata, spec: SELECT_ALL },
    { ...lookups, backends: [resource] },
  );
  const readyEndpoints = resource.spec.service
    ? lookups.endpointsOf(resource.spec.service).length
    : config.backends[0].endpoints.length;
  const problem = problems[0] ?? (readyEndpoints === 0 ? whyNoEndpoints(resource, service) : undefined);
  const ready = problem
    ? fails('Ready', problem)
    : holds('Ready', 'EndpointsReady', 'routers have somewhere to send requests');
  return { fields: { readyEndpoints }, figures: figures ?? {}, findings: [ready] };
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
