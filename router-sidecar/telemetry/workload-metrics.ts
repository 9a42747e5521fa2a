// Metrics by workload and by side of a rollout. They have no backend label, so that series do not multiply.
import { Histogram, type Registry } from 'prom-client';
import type { Settlement } from '../values/observer';
import type { Refusal } from '../values/refusal';
import type { WorkloadStatus } from '../values/workload';
import type { DefineGauge, Sample } from './gauges';
import { type Split, TrackedCounter } from './tracked-counter';
import { RESULTS, SECONDS, SHORTAGES } from './traffic-metrics';

export interface WorkloadMetrics {
  track(workloads: string[]): void;
  settled(settlement: Settlement): void;
  refused(refusal: Refusal): void;
}

const SIDES = ['routed', 'reference'] as const;
const ROLLOUT_MEANS = [
  ['error_rate', 'errorRate', 'The share of requests that was refused or failed.'],
  ['cost_usd', 'costUsd', 'The cost of a completed request.'],
  ['seconds', 'seconds', 'The time that a completed request took.'],
  ['feedback', 'feedback', "The mean of callers' grades."],
] as const;

export function createWorkloadMetrics(registry: Registry): WorkloadMetrics {
  const counter = (name: string, help: string, split?: Split): TrackedCounter =>
    new TrackedCounter(registry, { name: `signalbox_workload_${name}`, help }, 'workload', split);
  const histogram = (name: string, help: string): Histogram =>
    new Histogram({
      name: `signalbox_workload_${name}`,
      help,
      labelNames: ['workload'],
      buckets: SECONDS,
      registers: [registry],
    });
  const requests = counter('requests_total', `Requests sent to a backend, by how they ended: ${RESULTS.join(', ')}.`, {
    label: 'result',
    values: RESULTS,
  });
  const refusals = counter('refusals_total', 'Requests refused because of a limit, a budget or an outage.', {
    label: 'code',
    values: SHORTAGES,
  });
  const tokens = counter('tokens_total', 'Input and output tokens that were charged.', {
    label: 'direction',
    values: ['input', 'output'],
  });
  const spend = counter('spend_usd_total', 'US dollars charged for tokens.');
  const queued = histogram('queued_seconds', 'Time that each admitted request waited in the router.');
  const firstToken = histogram('time_to_first_token_seconds', "Time to a stream's first content, queueing included.");

  let tracked = new Set<string>();
  return {
    track(workloads) {
      for (const metric of [requests, refusals, tokens, spend]) metric.track(workloads);
      for (const workload of [...tracked].filter((name) => !workloads.includes(name)))
        for (const metric of [queued, firstToken]) metric.remove({ workload });
      tracked = new Set(workloads);
    },

    settled({ request, result, usage, costUsd, queuedSeconds, firstTokenSeconds }) {
      const workload = request.workload?.name;
      if (workload === undefined || !tracked.has(workload)) return;
      requests.add(workload, 1, result);
      tokens.add(workload, usage.inputTokens, 'input');
      tokens.add(workload, usage.outputTokens, 'output');
      spend.add(workload, costUsd);
      queued.observe({ workload }, queuedSeconds);
      if (firstTokenSeconds !== undefined) firstToken.observe({ workload }, queuedSeconds + firstTokenSeconds);
    },

    refused({ code, details: { workload } }) {
      if (workload !== undefined && SHORTAGES.includes(code)) refusals.add(workload, 1, code);
    },
  };
}

export function defineWorkloadGauges(gauge: DefineGauge): void {
  const ofWorkload = (name: string, help: string, value: (from: WorkloadStatus) => number | undefined): void =>
    gauge(`workload_${name}`, help, ['workload'], ({ status: { workloads = [] } }) =>
      workloads.map((one) => [{ workload: one.name }, value(one)]),
    );
  ofWorkload('queued_requests', 'Requests waiting in this router for a slot.', ({ queued }) => queued);
  ofWorkload(
    'first_token_target_seconds',
    'The target for the time to the first token.',
    ({ firstToken }) => firstToken?.targetSeconds,
  );
  ofWorkload(
    'first_token_met_ratio',
    'The share of recent streams that met the target for the first token.',
    ({ firstToken }) => (firstToken?.total ? firstToken.met / firstToken.total : undefined),
  );

  gauge('rollout_share', 'The share of conversations that is routed.', [], ({ status }) => [
    [{}, status.rollout?.share],
  ]);
  gauge('rollout_requests', 'Requests on each side of the rollout, at the present share.', ['side'], ({ status }) =>
    SIDES.map((side) => [{ side }, status.rollout?.[side].requests]),
  );
  for (const [name, field, help] of ROLLOUT_MEANS) {
    gauge(`rollout_${name}`, `${help} With its 95% interval.`, ['side', 'part'], ({ status }) =>
      SIDES.flatMap((side) =>
        (['value', 'low', 'high'] as const).map((part): Sample => [
          { side, part },
          status.rollout?.[side][field]?.[part],
        ]),
      ),
    );
  }
}
