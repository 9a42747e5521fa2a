import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import { gaugesOver, type Sample } from '../router-sidecar/telemetry/gauges';

export interface DesiredReplicas {
  namespace: string;
  name: string;
  /** Undefined when unknown, and then there is no series. */
  replicas?: number;
}

export interface RouterCount {
  namespace: string;
  name: string;
  expected: number;
  connected: number;
}

export interface OperatorReadings {
  routerCounts(): RouterCount[];
  desiredReplicas(): DesiredReplicas[];
  leading(): boolean;
  webhookUnreachable(): boolean;
  connectedRouters(): number;
  queueDepths(): Record<string, number>;
}

export class OperatorMetrics {
  readonly registry = new Registry();
  readonly reconcileSeconds = new Histogram({
    name: 'signalbox_operator_reconcile_seconds',
    help: 'Time to reconcile one object.',
    labelNames: ['queue'],
    buckets: [0.001, 0.01, 0.05, 0.25, 1, 5],
    registers: [this.registry],
  });
  readonly reconcileErrors = new Counter({
    name: 'signalbox_operator_reconcile_errors_total',
    help: 'Work that failed and will be retried.',
    labelNames: ['queue'],
    registers: [this.registry],
  });
  readonly apiRequests = new Counter({
    name: 'signalbox_operator_api_requests_total',
    help: 'Answers from the Kubernetes API server.',
    labelNames: ['method', 'code'],
    registers: [this.registry],
  });

  constructor(readings: OperatorReadings) {
    const gauge = gaugesOver(this.registry, () => readings);
    const single = (name: string, help: string, value: () => number | boolean): void =>
      gauge(`operator_${name}`, help, [], () => [[{}, Number(value())]]);
    single('leader', '1 on the replica that leads.', () => readings.leading());
    single('webhook_unreachable', '1 on the leader while the API server cannot call the webhook.', () =>
      readings.webhookUnreachable(),
    );
    single('connected_routers', 'Routers streaming from this replica.', () => readings.connectedRouters());
    gauge('operator_queue_depth', 'Objects waiting to be reconciled.', ['queue'], () =>
      Object.entries(readings.queueDepths()).map(([queue, depth]) => [{ queue }, depth]),
    );
    // Prometheus keeps the label "namespace" for the pod's own.
    gauge(
      'backend_desired_replicas',
      "The replicas that the namespace's routers want.",
      ['backend', 'backend_namespace'],
      () =>
        readings
          .desiredReplicas()
          .map(({ namespace, name, replicas }) => [{ backend: name, backend_namespace: namespace }, replicas]),
    );
    gauge(
      'operator_policy_routers',
      "A policy's routers: those expected, and those connected to any replica.",
      ['policy', 'policy_namespace', 'state'],
      () =>
        readings
          .routerCounts()
          .flatMap((count) =>
            (['expected', 'connected'] as const).map((state): Sample => [
              { policy: count.name, policy_namespace: count.namespace, state },
              count[state],
            ]),
          ),
    );
    collectDefaultMetrics({ register: this.registry });
  }
}
