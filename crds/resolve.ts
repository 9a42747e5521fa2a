// The pure step from resources to a RouterConfig, shared by the operator and `signalbox serve`.
import { createHash } from 'node:crypto';
import { completeSpec, isFault, type SpecFault } from './complete-spec';
import { matchesSelector } from './label-selector';
import type { LLMBackend, RoutingPolicy } from './resources';
import { type BackendConfig, type Endpoint, ROUTER_CONFIG_FORMAT, type RouterConfig } from './router-config';
import type { RouterSecrets } from './router-config';
import type { BackendSpec } from './schema/backend';
import type { PolicySpec } from './schema/policy';
import { workloadFaults } from './workload-faults';

/** Lookups within the policy's namespace. */
export interface Surroundings {
  backends: LLMBackend[];
  endpointsOf(service: NonNullable<BackendSpec['service']>): Endpoint[];
  /** The Service's own address, where `endpointsOf` gives its pods. Undefined outside a cluster. */
  fallbackOf?(service: NonNullable<BackendSpec['service']>): Endpoint | undefined;
  /** Undefined outside a cluster. */
  endpointsOfPool?(pool: NonNullable<BackendSpec['inferencePool']>): Endpoint[];
  /** The decoded values of a Secret that Signalbox may read. */
  secret(name: string): Record<string, string> | undefined;
}

export interface Problem {
  reason:
    | 'NoBackendMatches'
    | 'BackendMissing'
    | 'SecretMissing'
    | 'InvalidUrl'
    | 'NeedsCluster'
    | 'InvalidWorkload'
    | SpecFault['reason'];
  message: string;
}

export interface Resolution {
  config: RouterConfig;
  secrets: RouterSecrets;
  problems: Problem[];
}

const SECRET_ADVICE = 'create it in the same namespace, with the label signalbox.dev/secret: "true"';

export function resolvePolicy(policy: RoutingPolicy, surroundings: Surroundings): Resolution {
  const { metadata, spec } = policy;
  const problems: Problem[] = [];
  const secrets = routerSecrets(spec, surroundings, problems);
  const named = namedBackends(spec);
  const backends: BackendConfig[] = [];

  const local = surroundings.backends.filter((backend) => backend.metadata.namespace === metadata.namespace);
  const isSelected = ({ metadata }: LLMBackend): boolean => matchesSelector(spec.backendSelector, metadata.labels);
  const used = local.filter((backend) => isSelected(backend) || named.has(backend.metadata.name));
  const wanted = new Set(used.flatMap((backend) => [backend.metadata.name, backend.spec.variantOf]));

  for (const backend of local) {
    const { name } = backend.metadata;
    if (!wanted.has(name)) continue;
    const complete = completeSpec(backend, local);
    if (isFault(complete)) {
      problems.push(complete);
      continue;
    }
    const resolved = { ...backend, spec: complete };
    const usable = addBackendKey(resolved, surroundings, secrets, problems);
    const endpoints = usable ? endpointsOf(resolved, surroundings, problems) : [];
    const fallback = usable ? complete.service && surroundings.fallbackOf?.(complete.service) : undefined;
    backends.push({ ...complete, name, selected: isSelected(backend), endpoints, ...(fallback && { fallback }) });
  }
  backends.sort((a, b) => (a.name < b.name ? -1 : 1));

  if (!local.some(isSelected)) {
    const selector = JSON.stringify(spec.backendSelector);
    const message = `spec.backendSelector ${selector} matches no LLMBackend in namespace ${metadata.namespace}: label one, or change the selector`;
    problems.unshift({ reason: 'NoBackendMatches', message });
  }
  for (const [name, field] of named) {
    if (local.some((backend) => backend.metadata.name === name)) continue;
    problems.push({ reason: 'BackendMissing', message: `${field} names LLMBackend "${name}", which does not exist` });
  }

  const content = { namespace: metadata.namespace, name: metadata.name, policy: spec, backends };
  const version = createHash('sha256').update(JSON.stringify(content)).digest('hex').slice(0, 16);
  const config: RouterConfig = { format: ROUTER_CONFIG_FORMAT, version, ...content };
  const keyNames = secrets.clientKeyNames?.length ? secrets.clientKeyNames : undefined;
  for (const message of workloadFaults(config, keyNames)) problems.push({ reason: 'InvalidWorkload', message });
  return { config, secrets, problems };
}

/** The backends that a policy refers to by name, each with a field that names it. */
export function namedBackends(spec: PolicySpec): Map<string, string> {
  const references: [string, (string | undefined)[] | undefined][] = [
    ['spec.learning.judge.backend', [spec.learning.judge?.backend]],
    ['spec.learning.review.backend', [spec.learning.review?.backend]],
    ['spec.shadow.backend', [spec.shadow?.backend]],
    ['spec.predictor.classifierBackend', [spec.predictor?.classifierBackend]],
    ['spec.objective.qualityFloor.reference', [spec.objective?.qualityFloor?.reference]],
    ['spec.objective.threshold', [spec.objective?.threshold?.strong, spec.objective?.threshold?.weak]],
    ['spec.routes.routerBackend', [spec.routes?.routerBackend]],
    ['spec.routes.defaultBackends', spec.routes?.defaultBackends],
    ['spec.routes.rules', spec.routes?.rules.flatMap((route) => route.backends)],
  ];
  return new Map(references.flatMap(([field, names = []]) => names.flatMap((name) => (name ? [[name, field]] : []))));
}

export const byAddress = (a: Endpoint, b: Endpoint): number => (a.address < b.address ? -1 : 1);

/** The one endpoint of a backend given by URL. */
export function endpointAt(url: string): Endpoint {
  const { hostname, port, protocol, origin, pathname, search } = new URL(url);
  return {
    url: origin + pathname.replace(/\/+$/, '') + search,
    address: `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`,
  };
}

function endpointsOf({ metadata, spec }: LLMBackend, surroundings: Surroundings, problems: Problem[]): Endpoint[] {
  if (spec.service) return surroundings.endpointsOf(spec.service).toSorted(byAddress);
  if (spec.inferencePool) {
    const endpoints = surroundings.endpointsOfPool?.(spec.inferencePool);
    const message = `LLMBackend "${metadata.name}": only the operator can find the pods of spec.inferencePool: outside a cluster, use spec.url`;
    if (!endpoints) problems.push({ reason: 'NeedsCluster', message });
    return endpoints?.toSorted(byAddress) ?? [];
  }
  if (spec.url && URL.canParse(spec.url)) return [endpointAt(spec.url)];
  problems.push({ reason: 'InvalidUrl', message: `LLMBackend "${metadata.name}": spec.url is not a valid URL` });
  return [];
}

function addBackendKey(
  { metadata, spec }: LLMBackend,
  surroundings: Surroundings,
  secrets: RouterSecrets,
  problems: Problem[],
): boolean {
  const ref = spec.apiKeySecretRef;
  if (!ref) return true;
  const values = surroundings.secret(ref.name) ?? {};
  if (Object.hasOwn(values, ref.key)) {
    // A Secret made from a file usually ends in a newline, which no header may hold.
    secrets.backendKeys[metadata.name] = values[ref.key].trim();
    return true;
  }
  const message = `LLMBackend "${metadata.name}": spec.apiKeySecretRef needs Secret "${ref.name}" with key "${ref.key}": ${SECRET_ADVICE}`;
  problems.push({ reason: 'SecretMissing', message });
  return false;
}

function routerSecrets(
  { router, learning }: PolicySpec,
  surroundings: Surroundings,
  problems: Problem[],
): RouterSecrets {
  const secrets: RouterSecrets = { backendKeys: {} };
  const report = (message: string): void => {
    problems.push({ reason: 'SecretMissing', message: `${message}: ${SECRET_ADVICE}` });
  };
  if (router.clientKeysSecretRef) {
    const { name } = router.clientKeysSecretRef;
    const values = surroundings.secret(name) ?? {};
    const named = Object.entries(values).filter(([, key]) => key.trim());
    secrets.clientKeys = named.map(([, key]) => key.trim());
    secrets.clientKeyNames = named.map(([keyName]) => keyName);
    secrets.gatewayKey = values.gateway?.trim() || undefined;
    if (secrets.clientKeys.length === 0) report(`spec.router.clientKeysSecretRef needs Secret "${name}" with a key`);
  }
  if (learning.review?.keySecretRef) {
    const { name, key } = learning.review.keySecretRef;
    const values = surroundings.secret(name) ?? {};
    secrets.reviewKey = (Object.hasOwn(values, key) && values[key].trim()) || undefined;
    if (!secrets.reviewKey) report(`spec.learning.review.keySecretRef needs Secret "${name}" with key "${key}"`);
  }
  if (router.tlsSecretRef) {
    const { name } = router.tlsSecretRef;
    const { 'tls.crt': cert, 'tls.key': key } = surroundings.secret(name) ?? {};
    if (cert && key) secrets.tls = { cert, key };
    else report(`spec.router.tlsSecretRef needs Secret "${name}" with tls.crt and tls.key`);
  }
  return secrets;
}
