import type { Logger } from 'pino';
import { messageOf } from '../errors/input-error';
import type { LLMBackendStatus, RoutingPolicyStatus } from '../crds/schema/status';
import { routerName } from './specs/names';
import type { ClusterCache } from './cluster-cache';
import type { KubeClient } from './kube/client';
import { EventRecorder } from './kube/event-recorder';
import { keyOf, splitKey } from './kube/objects';
import { WorkQueue } from './kube/work-queue';
import type { DesiredReplicas, OperatorMetrics, RouterCount } from './metrics';
import { Applier } from './reconcile/applier';
import { PolicyReconciler, type ReconcilerSettings } from './reconcile/policy-reconciler';
import { lookupsIn } from './reconcile/surroundings';
import { connectTriggers } from './reconcile/triggers';
import { judgeBackend } from './status/backend-status';
import type { Finding } from './status/conditions';
import { INQUIRE_EVERY_MS, Inquiries } from './status/inquiries';
import { cachedFacts } from './status/policy-facts';
import { judgePolicy } from './status/policy-status';
import { desiredReplicas, reportsOn } from './status/replica-figures';
import { REWRITE_EVERY_MS, StatusWriter } from './status/status-writer';
import type { FleetReports } from './stream/fleet-reports';
import { routerCount } from './tenancy/policy-pods';
import { SharedServers } from './tenancy/shared-servers';
import { reportMissedPods } from './webhook/missed-pods';
import { ReachCheck, UNCHECKED, WEBHOOK_CONDITION } from './webhook/reach-check';

/** Long enough for routers to acknowledge a change, so that its status is usually written once. */
const SETTLE_MS = 250;
/** Long enough for routers and other replicas to find a new leader. */
const WARM_UP_MS = 7000;
const LOOK_AGAIN_MS = 60_000;
/** The conditions that may turn with no change in anything that is watched. */
const UNWATCHED = ['Ready', 'RoutersHealthy'];

export interface ControllerParts extends ReconcilerSettings {
  client: KubeClient;
  cache: ClusterCache;
  reports: FleetReports;
  metrics: OperatorMetrics;
  logger: Logger;
  readsMetrics: boolean;
  figuresEveryMs: number;
  /** Undefined when there is none. */
  webhook?: { namespace: string; port: number };
}

/** The leader's work. One exists for each term as leader. */
export class Controller {
  readonly queues;
  readonly webhookCheck?: ReachCheck;
  readonly #inquiries;
  readonly #sharedServers;
  readonly #reconciler;
  readonly #policyStatus;
  readonly #backendStatus;
  readonly #disconnects: (() => void)[];
  readonly #warmAt;

  constructor(private readonly parts: ControllerParts) {
    const { client, cache, reports, figuresEveryMs } = parts;
    const events = new EventRecorder(client, parts.logger);
    const writing = { client, events, figuresEveryMs };
    this.#warmAt = Date.now() + (parts.operatorAddress() ? WARM_UP_MS : 0);
    this.#reconciler = new PolicyReconciler(cache, new Applier(client, cache, events), parts);
    this.#policyStatus = new StatusWriter<RoutingPolicyStatus>({
      ...writing,
      kind: 'RoutingPolicy',
      onWritten: (object) => cache.policies.record(object),
    });
    this.#backendStatus = new StatusWriter<LLMBackendStatus>({
      ...writing,
      kind: 'LLMBackend',
      onWritten: (object) => cache.backends.record(object),
    });
    // Status has queues of its own, so that a thousand status writes never delay a change on its way to the routers.
    this.queues = {
      policy: this.#queue('policy', 4, (key) => this.#reconcile(key)),
      policyStatus: this.#queue('policyStatus', 2, (key) => this.#writePolicyStatus(key)),
      backendStatus: this.#queue('backendStatus', 2, (key) => this.#writeBackendStatus(key)),
    };
    this.#sharedServers = new SharedServers(cache);
    this.#inquiries = new Inquiries(client, parts.template.imagePullSecrets);
    this.webhookCheck =
      parts.webhook &&
      new ReachCheck({ ...parts.webhook, client, logger: parts.logger, onChange: () => this.reconcileAll() });
    this.#disconnects = [
      reportMissedPods(cache.pods, events, () => this.webhookCheck?.checkSoon()),
      () => this.webhookCheck?.stop(),
      connectTriggers(cache, {
        reconcilePolicy: (key) => this.queues.policy.add(key),
        refreshPolicyStatus: (key) => this.queues.policyStatus.addAfter(key, SETTLE_MS),
        refreshBackendStatus: (key) => this.queues.backendStatus.addAfter(key, SETTLE_MS),
        backendMoved: (backend) => {
          for (const key of this.#sharedServers.changed(backend)) this.queues.backendStatus.addAfter(key, SETTLE_MS);
        },
      }),
      reports.onChange((key) => this.#routersReported(key)),
    ];
    this.reconcileAll();
    for (const { metadata } of cache.backends.list()) this.queues.backendStatus.add(keyOf(metadata));
  }

  reconcileAll(): void {
    for (const { metadata } of this.parts.cache.policies.list()) this.queues.policy.add(keyOf(metadata));
  }

  /** For each backend that has `capacity`. Only the leader hears every router. */
  desiredReplicas(): DesiredReplicas[] {
    const { cache, reports } = this.parts;
    return cache.backends.list().flatMap(({ resource }) => {
      if (!resource?.spec.capacity) return [];
      const { namespace, name } = resource.metadata;
      return {
        namespace,
        name,
        replicas: desiredReplicas(reportsOn(name, reports.reportsIn(namespace)), resource.spec.capacity),
      };
    });
  }

  /** A policy that has a Service should have a router behind it, whatever its `replicas`. */
  routerCounts(): RouterCount[] {
    const { cache, reports } = this.parts;
    if (!this.parts.operatorAddress() || Date.now() < this.#warmAt) return [];
    return cache.policies.list().map(({ metadata: { namespace = '', name } }) => ({
      namespace,
      name,
      expected:
        routerCount(cache, namespace, name) ||
        Number(cache.owned.Service.get(namespace, routerName(name)) !== undefined),
      connected: reports.routersOf(keyOf({ namespace, name })).length,
    }));
  }

  stop(): void {
    for (const disconnect of this.#disconnects) disconnect();
    for (const queue of Object.values(this.queues)) queue.stop();
  }

  #queue(name: string, concurrency: number, work: (key: string) => Promise<void>): WorkQueue {
    const { metrics, logger } = this.parts;
    return new WorkQueue({
      concurrency,
      work: (key) => work(key).finally(metrics.reconcileSeconds.startTimer({ queue: name })),
      onError: (key, error) => {
        metrics.reconcileErrors.inc({ queue: name });
        logger.warn({ queue: name, key, error: messageOf(error) }, 'reconcile failed, and will be retried');
      },
    });
  }

  #reconcile(key: string): Promise<void> {
    return this.#reconciler
      .reconcile(key, this.parts.reports.highestRevision(key))
      .finally(() => this.queues.policyStatus.addAfter(key, SETTLE_MS));
  }

  #routersReported(key: string): void {
    const { namespace, name } = splitKey(key);
    this.queues.policyStatus.addAfter(key, SETTLE_MS);
    const bundle = this.parts.cache.owned.Secret.get(namespace, routerName(name))?.bundle;
    if (!bundle) return;
    if (this.parts.reports.highestRevision(key) > bundle.revision) this.queues.policy.addAfter(key, SETTLE_MS);
    for (const backend of bundle.config.backends)
      this.queues.backendStatus.addAfter(keyOf({ namespace, name: backend.name }), 1000);
  }

  async #writePolicyStatus(key: string): Promise<void> {
    const { cache, reports, readsMetrics, template } = this.parts;
    const { namespace, name } = splitKey(key);
    const policy = cache.policies.get(namespace, name);
    const outcome = this.#reconciler.outcomes.get(key);
    if (!policy) return this.#policyStatus.forget(key);
    // A spec that has not been reconciled yet has no status to give. Its reconcile will ask again.
    if (!outcome || outcome.uid !== policy.metadata.uid || outcome.generation !== policy.metadata.generation) return;
    const warmUpMs = this.#warmUpFor(policy);
    if (warmUpMs) return this.queues.policyStatus.addAfter(key, warmUpMs);
    const stated = (wanted: string): Finding | undefined =>
      policy.status?.conditions?.find(({ type }) => type === wanted);
    const facts = await this.#inquiries.complete({
      ...cachedFacts(cache, namespace, name, template),
      namespace,
      name,
      faults: outcome.faults,
      readsMetrics,
      routers: reports.routersOf(key),
      webhook: this.webhookCheck && (this.webhookCheck.finding ?? stated(WEBHOOK_CONDITION) ?? UNCHECKED),
      wasReady: stated('Ready')?.status === 'True',
      now: Date.now(),
    });
    const judgement = judgePolicy(facts);
    const waitMs = await this.#policyStatus.write(policy, judgement);
    if (waitMs) this.queues.policyStatus.addAfter(key, waitMs);
    // No watch tells of a deadline that passes, or of a pull Secret that comes or goes.
    const unwell = judgement.findings.some(({ type, status }) => UNWATCHED.includes(type) && status === 'False');
    this.queues.policyStatus.addAfter(key, unwell ? INQUIRE_EVERY_MS : LOOK_AGAIN_MS);
  }

  async #writeBackendStatus(key: string): Promise<void> {
    const { cache, reports } = this.parts;
    const { namespace, name } = splitKey(key);
    const backend = cache.backends.get(namespace, name);
    if (!backend) return this.#backendStatus.forget(key);
    const parent = cache.backends.get(namespace, backend.resource?.spec.variantOf ?? '')?.resource;
    const server = (parent ?? backend.resource)?.spec;
    const facts = {
      backend,
      parent,
      service: cache.services.get(namespace, server?.service?.name ?? ''),
      pool: cache.pools.get(namespace, server?.inferencePool?.name ?? ''),
      lookups: lookupsIn(cache, namespace),
      sharing: this.#sharedServers.findingOf(backend),
      figures: reports.figuresOf(namespace, name),
      replicas: server?.capacity && reportsOn(parent?.metadata.name ?? name, reports.reportsIn(namespace)),
    };
    const waitMs = this.#warmUpFor(backend) ?? (await this.#backendStatus.write(backend, judgeBackend(facts)));
    this.queues.backendStatus.addAfter(key, waitMs ?? REWRITE_EVERY_MS / 2);
  }

  /** A new leader has not yet heard from the routers, so at first it leaves an up-to-date status as it is. */
  #warmUpFor({
    metadata,
    status,
  }: {
    metadata: { generation?: number };
    status?: { observedGeneration?: number };
  }): number | undefined {
    const remainingMs = this.#warmAt - Date.now();
    return remainingMs > 0 && status?.observedGeneration === metadata.generation ? remainingMs : undefined;
  }
}
