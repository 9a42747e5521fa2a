// Counters and histograms of what this router served. Labels hold only configured names and fixed words.
import { Counter, Histogram, type Registry } from 'prom-client';

import type { CoreObserver } from '../values/observer';
import { TrackedCounter } from './tracked-counter';

export const SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 30, 60, 120, 300];
const SHORT_SECONDS = [0.0001, 0.00025, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 30];
export const RESULTS = ['completed', 'cancelled', 'rejected', 'failed'];
const FAILURES = ['fault', 'busy', 'overflow', 'unsupported', 'declined', 'refused'];
/** Refusals for want of room or money, as against those of a request that could never be served. */
export const SHORTAGES = ['budget_exhausted', 'capacity_exhausted', 'no_healthy_backend', 'rate_limit_exceeded'];
const SOURCES = ['score', 'thumb', 'judge'];

type Observed = 'settled' | 'reportedLate' | 'backgroundEnded' | 'attemptFailed' | 'graded' | 'synced';

export interface TrafficMetrics extends Required<Pick<CoreObserver, Observed>> {
  track(backends: string[]): void;
  decided(seconds: number): void;
  refused(code: string): void;
}

export function createTrafficMetrics(registry: Registry): TrafficMetrics {
  const counters: TrackedCounter[] = [];
  const backendHistograms: Histogram[] = [];
  const named = (name: string, help: string, labelNames: string[]): ConstructorParameters<typeof Counter>[0] => ({
    name: `signalbox_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const counter = (name: string, help: string, label?: string, values: string[] = []): TrackedCounter => {
    const metric = new TrackedCounter(
      registry,
      named(name, help, []),
      'backend',
      label ? { label, values } : undefined,
    );
    counters.push(metric);
    return metric;
  };
  const histogram = (name: string, help: string, labelNames: string[], buckets: number[]): Histogram => {
    const metric = new Histogram({ name: `signalbox_${name}`, help, labelNames, buckets, registers: [registry] });
    if (labelNames.length > 0) backendHistograms.push(metric);
    return metric;
  };
  const seconds = (name: string, help: string): Histogram => histogram(name, help, ['backend'], SECONDS);

  const requests = counter(
    'requests_total',
    `Requests sent to a backend, by how they ended: ${RESULTS.join(', ')}.`,
    'result',
    RESULTS,
  );
  const failures = counter(
    'attempt_failures_total',
    `Attempts that failed before any content, by kind: ${FAILURES.join(', ')}.`,
    'kind',
    FAILURES,
  );
  const tokens = counter('tokens_total', 'Input and output tokens that were charged.', 'direction', [
    'input',
    'output',
  ]);
  const spend = counter(
    'spend_usd_total',
    'US dollars charged for tokens, by how the request ended.',
    'result',
    RESULTS,
  );
  const baseline = counter(
    'baseline_spend_usd_total',
    'What the reference, or else the best backend, would have cost for the same requests.',
  );
  const explored = counter('explored_requests_total', 'Requests sent to a backend in order to learn about it.');
  const explorationSpend = counter(
    'exploration_spend_usd_total',
    'US dollars charged for requests sent to a backend in order to learn about it.',
  );
  const learningSpend = counter(
    'learning_spend_usd_total',
    'US dollars charged for auditions and judging. They are in spend_usd_total too, but these calls are not in requests_total.',
  );
  const predictedQuality = counter('predicted_quality_total', 'Sum of the predicted quality of completed requests.');
  const feedback = counter('feedback_total', `Grades accepted, by source: ${SOURCES.join(', ')}.`, 'source', SOURCES);
  const gradedQuality = counter('feedback_quality_total', 'Sum of the grades accepted.');
  const gradedPrediction = counter('feedback_predicted_quality_total', 'Sum of the predictions for graded answers.');
  const shadowRequests = counter('shadow_requests_total', 'In shadow mode, requests that would have gone here.');
  const shadowSpend = counter(
    'shadow_spend_usd_total',
    'In shadow mode, the cost of the requests that would have gone here.',
  );
  const shadowQuality = counter(
    'shadow_quality_total',
    'In shadow mode, the sum of the predicted quality of the requests that would have gone here.',
  );
  const duration = seconds(
    'request_duration_seconds',
    "Time from leaving the router's queue to the end of a completed answer.",
  );
  const firstToken = seconds('time_to_first_token_seconds', "Time to a stream's first content.");
  const predictedWait = seconds(
    'predicted_wait_seconds',
    'The time to a whole answer that the router expected when it chose the backend.',
  );
  const queued = seconds('queued_seconds', 'Time that requests which had to queue in the router spent there.');
  const decision = histogram(
    'decision_seconds',
    "Time to choose a backend, including any wait in the router's queue.",
    [],
    SHORT_SECONDS,
  );
  const syncTime = histogram('state_sync_seconds', 'Time that an exchange with Redis took.', [], SHORT_SECONDS);
  const syncs = new Counter(named('state_syncs_total', 'Exchanges with Redis, by result: ok or error.', ['result']));
  const refusals = new Counter(named('refusals_total', 'Requests that the router itself refused.', ['code']));
  for (const result of ['ok', 'error']) syncs.inc({ result }, 0);
  for (const code of SHORTAGES) refusals.inc({ code }, 0);

  let tracked: string[] = [];
  return {
    track(backends) {
      for (const metric of counters) metric.track(backends);
      for (const backend of tracked.filter((name) => !backends.includes(name))) {
        for (const metric of backendHistograms) metric.remove({ backend });
      }
      tracked = backends;
    },

    settled(settlement) {
      const { backend, result, usage, costUsd, forecast, shadow } = settlement;
      const labels = { backend };
      requests.add(backend, 1, result);
      tokens.add(backend, usage.inputTokens, 'input');
      tokens.add(backend, usage.outputTokens, 'output');
      spend.add(backend, costUsd, result);
      baseline.add(backend, settlement.baselineUsd);
      predictedWait.observe(labels, forecast.waitSeconds);
      if (settlement.queuedSeconds > 0) queued.observe(labels, settlement.queuedSeconds);
      if (settlement.firstTokenSeconds !== undefined) firstToken.observe(labels, settlement.firstTokenSeconds);
      if (result === 'completed') {
        duration.observe(labels, settlement.durationSeconds);
        predictedQuality.add(backend, forecast.quality);
      }
      if (settlement.explored) {
        explored.add(backend, 1);
        explorationSpend.add(backend, costUsd);
      }
      if (shadow) {
        shadowRequests.add(shadow.backend, 1);
        shadowSpend.add(shadow.backend, shadow.costUsd);
        shadowQuality.add(shadow.backend, shadow.quality);
      }
    },

    reportedLate(backend, costUsd, baselineUsd) {
      spend.add(backend, costUsd, 'cancelled');
      baseline.add(backend, baselineUsd);
    },

    backgroundEnded(backend, result, costUsd) {
      spend.add(backend, costUsd, result);
      learningSpend.add(backend, costUsd);
    },

    graded({ backend, source, quality, predictedQuality: predicted }) {
      feedback.add(backend, 1, source);
      gradedQuality.add(backend, quality);
      gradedPrediction.add(backend, predicted);
    },

    synced(succeeded, elapsed) {
      syncs.inc({ result: succeeded ? 'ok' : 'error' });
      syncTime.observe(elapsed);
    },

    attemptFailed: (backend, { kind }) => failures.add(backend, 1, kind),
    decided: (elapsed) => decision.observe(elapsed),
    refused: (code) => refusals.inc({ code }),
  };
}
