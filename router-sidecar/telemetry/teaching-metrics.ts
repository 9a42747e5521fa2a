// What a self-teaching router shows of itself. A policy without auditions has none of the gauges.
import { Counter, Histogram, type Registry } from 'prom-client';
import type { CoreObserver } from '../values/observer';
import { AUDITION_RESULTS, type BackendSummary, PHASES, type TeachingStatus } from '../values/teaching-status';
import type { DefineGauge, Sample } from './gauges';

export interface TeachingMetrics extends Required<Pick<CoreObserver, 'auditioned' | 'trained'>> {
  /** Starts the counters at zero, so that a rate sees the first audition. */
  start(): void;
}

export function createTeachingMetrics(registry: Registry): TeachingMetrics {
  const registers = [registry];
  const auditions = new Counter({
    name: 'signalbox_auditions_total',
    help: 'Requests drawn for audition. The result is graded, or says what prevented that.',
    labelNames: ['result'],
    registers,
  });
  const trainingTime = new Histogram({
    name: 'signalbox_study_seconds',
    help: 'Time that this router took to train on the sample of auditions.',
    buckets: [0.1, 0.5, 2.5, 10, 60],
    registers,
  });
  return {
    start: () => AUDITION_RESULTS.forEach((result) => auditions.inc({ result }, 0)),
    auditioned: (result) => auditions.inc({ result }),
    trained: (seconds) => trainingTime.observe(seconds),
  };
}

export function defineTeachingGauges(define: DefineGauge): void {
  const gauge = (name: string, help: string, labels: string[], samples: (from: TeachingStatus) => Sample[]): void =>
    define(`learning_${name}`, help, labels, ({ status }) => (status.teaching ? samples(status.teaching) : []));
  const ofFleet = (name: string, help: string, value: (from: TeachingStatus) => number | undefined): void =>
    gauge(name, help, [], (from) => [[{}, value(from)]]);
  const ofBackend = (name: string, help: string, value: (from: BackendSummary) => number | undefined): void =>
    gauge(`backend_${name}`, help, ['backend'], ({ backends }) =>
      backends.map((one) => [{ backend: one.name }, value(one)]),
    );

  gauge('phase', '1 for the phase that self-teaching is in.', ['phase'], (from) =>
    PHASES.map((phase) => [{ phase }, Number(phase === from.phase)]),
  );
  ofFleet('sample_rows', 'Auditions in the sample.', (from) => from.auditions);
  ofFleet('audition_share', 'The share of requests drawn for audition.', (from) => from.auditionShare);
  ofFleet(
    'expected_quality',
    'The quality that routing aims at. It is not a measurement: see signalbox_served_quality.',
    (from) => from.expected.quality,
  );
  ofFleet(
    'expected_cost',
    "The cost expected of routing, as a share of the reference's.",
    (from) => from.expected.cost,
  );
  ofFleet('cost_usd', 'Spend on auditions and judging since learning began.', (from) => from.learningUsd);
  ofFleet(
    'net_saving_usd',
    'What the reference alone would have cost since learning began, less the cost of serving and learning.',
    (from) => from.savedUsd,
  );
  ofFleet(
    'judge_agreement',
    'The share of answers on which the judge and the caller agreed.',
    (from) => from.judge.agreement?.share,
  );
  ofFleet(
    'controls_shown',
    'Recent answers known to be wrong that the judge was shown.',
    (from) => from.judge.controls?.shown,
  );
  ofFleet(
    'controls_missed',
    "Recent answers known to be wrong that the judge took to be as good as the reference's.",
    (from) => from.judge.controls?.missed,
  );
  ofFleet(
    'judge_unfit',
    '1 while the judge misses too many controls to move traffic.',
    ({ judge: { controls } }) => controls && Number(controls.unfit),
  );
  gauge('reviews', 'The reviews that count at present, by people or by the model.', ['reviewer'], ({ reviews }) => [
    [{ reviewer: 'people' }, reviews?.byPeople],
    [{ reviewer: 'model' }, reviews?.byModel],
  ]);
  ofFleet(
    'cost_without_reviews',
    'What the expected cost would be without any reviews.',
    (from) => from.reviews?.costWithout,
  );
  ofFleet(
    'cost_after_more_reviews',
    'A forecast of the expected cost after more reviews.',
    (from) => from.reviews?.forecast?.cost,
  );
  ofFleet('fitting', '1 if this router is the one that trains on the sample.', (from) => Number(from.fitting));
  ofBackend('grades', 'Auditions in which the backend was graded beside the reference.', (one) => one.grades);
  ofBackend('quality', "The backend's quality, as a share of the reference's.", (one) => one.quality?.value);
  ofBackend('quality_low', "The lower end of the 95% interval of the backend's quality.", (one) => one.quality?.low);
  ofBackend('quality_high', "The upper end of the 95% interval of the backend's quality.", (one) => one.quality?.high);
  ofBackend('cost', "The backend's cost, as a share of the reference's.", (one) => one.cost);
  gauge('backend_dropped', '1 for a backend that is no longer auditioned.', ['backend', 'reason'], ({ backends }) =>
    backends.flatMap(({ name, dropped }): Sample[] =>
      dropped ? [[{ backend: name, reason: dropped.reason }, 1]] : [],
    ),
  );
}
