// Sends each event to the metrics, logs, decision log and traces that want it.
import type { Logger } from 'pino';
import { Registry } from 'prom-client';
import type { RouterConfig } from '../../crds/router-config';
import { workloadNames } from '../../crds/schema/workloads';
import type { CoreObserver } from '../values/observer';
import type { CallObserver } from '../dispatch/call-observer';
import { DecisionLog } from './decision-log';
import { gaugesOver, type Snapshot } from './gauges';
import { defineQualityGauges } from './quality-metrics';
import { defineReplicaGauges } from './replica-metrics';
import { defineStatusGauges } from './status-metrics';
import { Activity } from './status-page/activity';
import { createTeachingMetrics, defineTeachingGauges } from './teaching-metrics';
import { createTrafficMetrics } from './traffic-metrics';
import { createWorkloadMetrics, defineWorkloadGauges } from './workload-metrics';

export interface Telemetry {
  registry: Registry;
  activity: Activity;
  observer: CoreObserver & CallObserver;
  configure(config: RouterConfig): void;
  close(): Promise<void>;
}

const FAILURE_LOG_INTERVAL_MS = 5000;

export async function startTelemetry(
  { logger, decisionLogPath }: { logger: Logger; decisionLogPath?: string },
  snapshot: () => Snapshot | undefined,
): Promise<Telemetry> {
  const registry = new Registry();
  const metrics = createTrafficMetrics(registry);
  const workloads = createWorkloadMetrics(registry);
  const activity = new Activity();
  const teaching = createTeachingMetrics(registry);
  const gauge = gaugesOver(registry, snapshot);
  for (const define of [
    defineStatusGauges,
    defineQualityGauges,
    defineTeachingGauges,
    defineReplicaGauges,
    defineWorkloadGauges,
  ])
    define(gauge);
  const decisionLog = new DecisionLog(decisionLogPath, logger);
  const tracing = wantsTracing(process.env) ? (await import('./tracing.js')).startTracing() : undefined;
  const failureLoggedAt = new Map<string, number>();

  const observer: Telemetry['observer'] = {
    settled(settlement) {
      metrics.settled(settlement);
      workloads.settled(settlement);
      activity.settled(settlement);
      decisionLog.settled(settlement);
      if (!logger.isLevelEnabled('debug')) return;
      const { backend, result, usage, costUsd, durationSeconds } = settlement;
      logger.debug({ backend, result, ...usage, costUsd, durationSeconds }, 'request');
    },
    graded(grade) {
      metrics.graded(grade);
      decisionLog.graded(grade);
    },
    attemptFailed(backend, failure) {
      metrics.attemptFailed(backend, failure);
      // An outage fails every request; the metric has the count.
      if (Date.now() - (failureLoggedAt.get(backend) ?? 0) < FAILURE_LOG_INTERVAL_MS) return;
      failureLoggedAt.set(backend, Date.now());
      logger.warn({ backend, ...failure }, 'an attempt failed');
    },
    reportedLate: metrics.reportedLate,
    backgroundEnded: metrics.backgroundEnded,
    auditioned: teaching.auditioned,
    trained: teaching.trained,
    synced: metrics.synced,
    decided: metrics.decided,
    refused(refusal) {
      metrics.refused(refusal.code);
      workloads.refused(refusal);
      activity.refused(refusal);
    },
    warn: (message, details) => logger.warn(details ?? {}, message),
    crashed: (error) => logger.error({ err: error }, 'a request failed inside the router'),
    startSpan: tracing?.startSpan,
  };

  return {
    registry,
    activity,
    observer,
    configure({ name, namespace, backends, policy }) {
      // Prometheus keeps the label "namespace" for the pod's own.
      registry.setDefaultLabels({ policy: name, policy_namespace: namespace });
      const names = backends.map((backend) => backend.name);
      metrics.track(names);
      workloads.track(workloadNames(policy.workloads));
      activity.track(names, workloadNames(policy.workloads));
      decisionLog.sampleRate = policy.decisionLog?.sampleRate ?? 0;
      if (decisionLogPath && decisionLog.sampleRate === 0) {
        logger.warn('--decision-log has no effect until the policy has a spec.decisionLog with a sampleRate above 0');
      }
      if (policy.learning.audition) teaching.start();
      failureLoggedAt.clear();
    },
    close: async () => void (await Promise.allSettled([decisionLog.close(), tracing?.close()])),
  };
}

function wantsTracing(env: NodeJS.ProcessEnv): boolean {
  const endpoint = env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT || env.OTEL_EXPORTER_OTLP_ENDPOINT;
  return Boolean(endpoint) && env.OTEL_SDK_DISABLED !== 'true' && env.OTEL_TRACES_EXPORTER !== 'none';
}
