import { objectiveOf } from '../../crds/presets';
import type { RouterConfig } from '../../crds/router-config';
import { periodMs } from '../../router-sidecar/ledger/calendar';
import type { ServedQuality } from '../../router-sidecar/values/served-quality';
import { dollars, fixed, percent } from '../../router-sidecar/telemetry/report/format';
import type { Markup } from '../../router-sidecar/telemetry/report/markup';
import { type Card, cards, htmlPage, section } from '../../router-sidecar/telemetry/report/page';
import { htmlTable, type Table, terminalTable } from '../../router-sidecar/telemetry/report/table';
import type { Trouble } from '../../router-sidecar/values/status';
import type { TeachingStatus } from '../../router-sidecar/values/teaching-status';
import { blend, costAtQuality } from '../eval/metrics';
import { type Series, svgChart } from '../report/chart';
import type { Bill } from './replicas/bill';
import { billCards, billLines, billSection } from './replicas/bill-report';
import type { Served, SimulationResult } from './scenario';
import { learningIn, singleBackends, summarize, type Summary } from './summary';
import {
  claimOf,
  compareWith,
  type Comparison,
  comparisonCard,
  phasesOf,
  standingsTable,
  teachingLines,
} from './teaching-report';

const MAX_BINS = 40;
const REQUESTS_PER_BIN = 100;

type Step = Summary & { minutes: number; learningUsd: number };

/** Plain JSON. */
export interface SimulationReport extends Summary {
  policy: string;
  lateSeconds: number;
  /** Auditions and judging, of which `judgeUsd` is a part. `costUsd` is that of serving alone. */
  learningUsd: number;
  judgeUsd: number;
  /** Under a relative floor. */
  reference?: Comparison;
  /** Under self-teaching. */
  phases: SimulationResult['phases'];
  teaching?: TeachingStatus;
  /** The router's own estimate at the end of the run. */
  servedQuality?: ServedQuality;
  /** What the best backend alone, and the best fixed mix of this quality, would have cost for the same answers. */
  best?: { name: string; quality: number; costUsd: number };
  blendUsd?: number;
  backends: (Summary & { name: string })[];
  timeline: Step[];
  /** Where replicas are paid for by the hour. The other sums of money then hold only what is billed by the token. */
  bill?: Bill;
  troubles: Trouble[];
}

export function reportOf(
  config: RouterConfig,
  { requests, judgeUsd, phases, reference, status }: SimulationResult,
  lateSeconds: number,
): SimulationReport {
  const summary = summarize(requests, lateSeconds);
  const answered = requests.filter(({ backend }) => backend).map(({ example }) => example);
  const singles =
    answered.length > 0
      ? singleBackends(
          config.backends.filter(({ selected }) => selected),
          answered,
        )
      : [];
  const best = singles.toSorted((a, b) => b.quality - a.quality).at(0);
  const blendCost = best && costAtQuality(blend(singles), summary.quality);
  const backends = config.backends.map(({ name }) => ({
    name,
    ...summarize(
      requests.filter(({ backend }) => backend === name),
      lateSeconds,
    ),
  }));
  return {
    policy: config.name,
    ...summary,
    lateSeconds,
    learningUsd: learningIn(requests),
    judgeUsd,
    reference: compareWith(
      config.backends.find(({ name }) => name === reference),
      requests,
    ),
    phases,
    teaching: status.teaching,
    servedQuality: status.servedQuality,
    best: best && { name: best.name, quality: best.quality, costUsd: best.cost * answered.length },
    blendUsd: blendCost && blendCost * answered.length,
    backends: backends.filter((backend) => backend.requests > 0),
    timeline: binsOf(requests).map((bin) => ({
      minutes: bin.at(-1)!.atMs / 60_000,
      ...summarize(bin, lateSeconds),
      learningUsd: learningIn(bin),
    })),
    troubles: status.troubles,
  };
}

export function terminalReport(report: SimulationReport): string {
  const headlines = headlinesOf(report).map(({ value, label, note }) => `${value} ${label}: ${note}`);
  const troubles = report.troubles.map(({ reason, message }) => `${reason}: ${message}`);
  return [
    ...headlines,
    '',
    terminalTable(tableOf(report)),
    ...(report.bill ? billLines(report.bill) : []),
    ...teachingLines(report),
    ...troubles,
  ].join('\n');
}

export function htmlReport(report: SimulationReport, { policy }: RouterConfig): string {
  const { timeline, lateSeconds, reference } = report;
  const end = timeline.at(-1)?.minutes ?? 0;
  const line = (name: string, read: (bin: Step) => number): Series => ({
    name,
    style: 'line',
    points: timeline.map((bin) => ({ x: bin.minutes, y: read(bin) })).filter(({ y }) => Number.isFinite(y)),
  });
  const guide = (name: string, from: number | undefined, to = from): Series[] =>
    from === undefined || to === undefined
      ? []
      : [
          {
            name,
            style: 'dashed',
            points: [
              { x: 0, y: from },
              { x: end, y: to },
            ],
          },
        ];
  const chart = (title: string, label: string, ...series: Series[]): Markup =>
    svgChart({ title, x: { label: 'Minutes' }, y: { label }, series, height: 340 });
  const floor = objectiveOf(policy).qualityFloor;
  let [spent, learned] = [0, 0];
  const paced = policy.budget && (policy.budget.usd * end * 60_000) / periodMs(policy.budget, 0);

  return htmlPage(`Simulation of policy ${report.policy}`, [
    cards(headlinesOf(report)),
    ...(report.bill ? [billSection(report.bill)] : []),
    section(
      'Over time',
      'The real routing core, with simulated backends on a virtual clock. Each point covers the same number of requests.',
      chart(
        'Quality',
        'Average quality',
        line('Answers', (bin) => bin.quality),
        line('With late or refused as 0', (bin) => bin.timelyQuality),
        ...guide('Floor', floor?.target ?? (reference && floor?.relative && floor.relative * reference.quality)),
      ),
      chart(
        'Spend',
        'US dollars so far',
        line('Answers', (bin) => (spent += bin.costUsd)),
        ...(report.learningUsd > 0 ? [line('Learning', (bin) => (learned += bin.learningUsd))] : []),
        ...guide(`${reference?.name} alone`, reference && 0, report.bill ? undefined : reference?.costUsd),
        ...guide('Budget at an even pace', paced && 0, paced),
      ),
      chart(
        'Waits',
        'Seconds to the end of the answer',
        line('Median', (bin) => bin.medianSeconds),
        line('95th percentile', (bin) => bin.p95Seconds),
        ...guide('Late', lateSeconds),
      ),
    ),
    ...(report.teaching
      ? [
          section(
            'Self-teaching',
            `${phasesOf(report)}. ${report.teaching.summary} ${claimOf(report)}`,
            htmlTable(standingsTable(report.teaching)),
          ),
        ]
      : []),
    section('Backends', report.troubles.map(({ message }) => message).join('. '), htmlTable(tableOf(report))),
  ]);
}

function headlinesOf(report: SimulationReport): Card[] {
  const { best, blendUsd, judgeUsd, learningUsd, reference } = report;
  const comparisons = [
    best && `${best.name} alone would cost ${dollars(best.costUsd)}`,
    blendUsd && `a fixed mix of this quality ${dollars(blendUsd)}`,
    learningUsd &&
      `${learningUsd > judgeUsd * (1 + 1e-9) ? 'auditions and the judge' : 'the judge'} took ${dollars(learningUsd)} of it`,
  ];
  return [
    {
      value: fixed(report.quality),
      label: 'quality',
      note: `${fixed(report.timelyQuality)} with late or refused as 0; the best backend gives ${fixed(best?.quality)}`,
    },
    ...(report.bill
      ? billCards(report.bill)
      : [
          {
            value: dollars(report.costUsd + learningUsd),
            label: 'spent',
            note: comparisons.filter(Boolean).join('; '),
          },
        ]),
    ...(reference
      ? [{ ...comparisonCard(report, reference), ...(report.bill && { note: 'by the recorded grades' }) }]
      : []),
    {
      value: String(report.late),
      label: 'late',
      note: `over ${report.lateSeconds} s; the 95th percentile is ${fixed(report.p95Seconds, 1)} s`,
    },
    { value: String(report.refused), label: 'refused', note: `of ${report.requests} requests` },
  ];
}

function tableOf({ backends, requests }: SimulationReport): Table {
  return {
    columns: ['Backend', 'Share', 'Quality', 'Spend', 'Median s', '95th s', 'Late'],
    rows: backends.map((backend) => [
      backend.name,
      percent(backend.requests / requests),
      fixed(backend.quality),
      dollars(backend.costUsd),
      fixed(backend.medianSeconds, 1),
      fixed(backend.p95Seconds, 1),
      String(backend.late),
    ]),
  };
}

function binsOf(requests: Served[]): Served[][] {
  const size = Math.ceil(
    requests.length / Math.min(MAX_BINS, Math.max(2, Math.floor(requests.length / REQUESTS_PER_BIN))),
  );
  return Array.from({ length: Math.ceil(requests.length / size) }, (_, bin) =>
    requests.slice(bin * size, (bin + 1) * size),
  );
}
