// A policy's status, from what the operator found and what its routers report. Pure.
import { isScaledToZero } from '../../crds/capacity';
import type { BackendConfig } from '../../crds/router-config';
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { OperatorAddress } from '../../router-sidecar/operator-link/bundle';
import { applicationEnv } from '../specs/application-env';
import { ROUTER_LABEL, routerName } from '../specs/names';
import type { Fault } from '../reconcile/choose-config';
import { fails, type Finding, holds, listed } from './conditions';
import { podsInjected, sidecarsCurrent } from './pod-findings';
import type { PolicyFacts } from './policy-facts';
import { desiredReplicas, reportsOn } from './replica-figures';
import { routerFigures, routerFindings } from './router-findings';
import { routerHealth } from './router-health';
import type { Judgement } from './status-writer';

/** By now a router that has no stream has read a change from its mount: the kubelet syncs every 60 to 90 s. */
const MOUNT_REFRESH_MS = 90_000;

export function judgePolicy(facts: PolicyFacts): Judgement<RoutingPolicyStatus> {
  const { namespace, name, faults, bundle, workload, routers } = facts;
  const fault = faults[0] && {
    reason: faults[0].reason,
    message: listed(
      faults.map(({ message }) => message),
      '; ',
    ),
  };
  const configured = fault
    ? fails('Configured', fault)
    : holds('Configured', 'Resolved', 'the configuration is stored for the routers');
  if (!bundle) return { fields: {}, figures: {}, findings: [{ ...configured, type: 'Ready' }, configured] };

  const { policy, version, backends } = bundle.config;
  const sidecar = policy.router.mode === 'Sidecar';
  const injected = facts.pods.filter((pod) => pod.injected).length;
  const expected = Math.max(sidecar ? injected : workload.wanted, routers.length);
  const inSync = routers.filter(({ report }) => report.revision === bundle.revision).length;
  const health = routerHealth(facts, policy.router);
  const pointed = podsInjected(facts, policy.router);
  // With no sidecar at all, the pods that went without are the only callers there are.
  const noSidecar = sidecar && injected === 0 && facts.pods.length > 0 && !facts.service;
  const unready =
    fault ??
    noReadyBackend(facts) ??
    rejection(facts) ??
    (health.blocks ? health.fault : undefined) ??
    (noSidecar ? pointed : undefined) ??
    refusingRouter(facts) ??
    notYetServed(facts, inSync);
  return {
    fields: {
      configVersion: version,
      url: applicationEnv(namespace, name, policy.router).OPENAI_BASE_URL,
      backends: backends.filter(({ selected }) => selected).length,
      routers: `${bundle.operator ? inSync : '?'}/${expected}`,
      replicas: sidecar ? injected : workload.present,
      selector: sidecar ? undefined : `${ROUTER_LABEL}=${routerName(name)}`,
    },
    figures: routerFigures(routers, bundle),
    findings: [
      unready ? fails('Ready', unready) : holds('Ready', 'Serving', 'requests can be routed'),
      configured,
      health.fault
        ? fails('RoutersHealthy', health.fault)
        : holds('RoutersHealthy', 'Running', 'no router is in trouble'),
      routersInSync(facts, inSync, expected),
      pointed,
      ...sidecarsCurrent(facts),
      ...(facts.webhook ? [facts.webhook] : []),
      ...routerFindings(routers, bundle, facts.readsMetrics),
    ],
  };
}

function noReadyBackend({ bundle, routers }: PolicyFacts): Fault | undefined {
  const reports = routers.map(({ report }) => report);
  const canServe = ({ name, variantOf = name, endpoints, capacity }: BackendConfig): boolean =>
    endpoints.length > 0 ||
    isScaledToZero(capacity, capacity && desiredReplicas(reportsOn(variantOf, reports), capacity));
  if (bundle?.config.backends.some((backend) => backend.selected && canServe(backend))) return undefined;
  return {
    reason: 'NoReadyBackend',
    message: 'no selected LLMBackend has a ready pod: see "kubectl get llmbackends -o wide"',
  };
}

function rejection({ routers, bundle }: PolicyFacts): Fault | undefined {
  const rejecting = routers.filter(({ report }) => report.rejectedRevision === bundle?.revision);
  const [first] = rejecting.toSorted((a, b) => a.pod.localeCompare(b.pod));
  return (
    first && {
      reason: 'ConfigRejected',
      message: `router ${first.pod} cannot use this configuration: ${first.report.rejection}`,
    }
  );
}

/** One router's word is enough, since an idle one has seen nothing. */
function refusingRouter({ bundle, routers }: PolicyFacts): Fault | undefined {
  const rejects = bundle?.config.policy.budget?.whenSpent === 'Reject';
  return routers
    .flatMap(({ report }) => report.troubles)
    .find(({ reason }) => reason === 'AllBackendsFailing' || (rejects && reason === 'BudgetSpent'));
}

/** The change that makes a policy Ready must have reached its routers before it says so. */
function notYetServed({ bundle, workload, pods, wasReady, now }: PolicyFacts, inSync: number): Fault | undefined {
  if (wasReady || !bundle?.operator || now - bundle.revision > MOUNT_REFRESH_MS) return undefined;
  const sidecar = bundle.config.policy.router.mode === 'Sidecar';
  const running = sidecar ? pods.filter(({ routerReady }) => routerReady).length : workload.ready;
  return inSync < running ? syncing(bundle.operator) : undefined;
}

function syncing({ address }: OperatorAddress): Fault {
  const message = `some routers are starting, or have not acknowledged the configuration: if this lasts, check that they can reach ${address}`;
  return { reason: 'Syncing', message };
}

function routersInSync(facts: PolicyFacts, inSync: number, expected: number): Finding {
  const type = 'RoutersInSync';
  if (!facts.bundle?.operator) {
    const message =
      'the operator serves no stream, so routers read changes from their mounted Secret: start it with --service-host';
    return { type, status: 'Unknown', reason: 'NoStream', message };
  }
  if (inSync === expected) return holds(type, 'InSync', 'every router serves the current configuration');
  return fails(type, rejection(facts) ?? syncing(facts.bundle.operator));
}
