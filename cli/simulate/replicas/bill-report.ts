import { dollars, fixed, percent } from '../../../router-sidecar/telemetry/report/format';
import type { Markup } from '../../../router-sidecar/telemetry/report/markup';
import { type Card, section } from '../../../router-sidecar/telemetry/report/page';
import { htmlTable, type Table, terminalTable } from '../../../router-sidecar/telemetry/report/table';
import { type Series, svgChart } from '../../report/chart';
import type { Baseline } from './baselines';
import type { Bill } from './bill';

const NAMES: Record<Baseline['kind'], string> = {
  peak: 'Sized for the peak',
  fixed: 'Best fixed count',
  utilization: 'Best autoscaler on utilization',
  hindsight: 'Cheapest in hindsight',
};
/** About one for every three pixels. */
const MOST_POINTS = 340;

export function billCards({ billedUsd, tokensUsd, gpuHours, hours, pools, overdueShare }: Bill): Card[] {
  const ofPools = pools.map(({ name, replicas, neededReplicas }) => {
    const most = `${name} had up to ${Math.round(Math.max(...replicas))} replicas`;
    return neededReplicas === undefined ? most : `${most}, and needed ${neededReplicas}`;
  });
  return [
    {
      value: dollars(billedUsd),
      label: 'billed',
      note: `for ${fixed(hours, 1)} hours, of which ${dollars(tokensUsd)} by the token`,
    },
    { value: fixed(gpuHours, 1), label: 'GPU-hours', note: ofPools.join('; ') },
    { value: percent(overdueShare, 2), label: 'waited too long', note: 'refused, or without a slot after maxWait' },
  ];
}

export function billLines(bill: Bill): string[] {
  return ['', terminalTable(billTable(bill)), methodOf(bill)];
}

export function billSection(bill: Bill): Markup {
  return section('GPUs by the hour', methodOf(bill), htmlTable(billTable(bill)), billChart(bill));
}

/** The traffic, and below it the replicas that were billed. */
export function billChart({ timeline, pools, alone, hours }: Bill): Markup {
  const [label, unitHours] = hours > 72 ? ['Days', 24] : ['Hours', 1];
  const width = Math.ceil(timeline.length / MOST_POINTS);
  const means = (values: number[]): number[] =>
    Array.from({ length: Math.ceil(values.length / width) }, (_, at) => {
      const part = values.slice(at * width, (at + 1) * width);
      return part.reduce((sum, value) => sum + value, 0) / part.length;
    });
  const times = means(timeline.map((step) => step.hours / unitHours));
  const series = (name: string, style: Series['style'], values: number[]): Series => ({
    name,
    style,
    points: means(values).map((y, at) => ({ x: times[at], y })),
  });
  const styles = { peak: 'dashed', utilization: 'dotted', hindsight: 'dashed' } as const;
  const others = (alone?.baselines ?? []).flatMap(({ kind, replicas }) =>
    kind === 'fixed' ? [] : series(NAMES[kind], styles[kind], replicas),
  );
  const traffic = timeline.map(({ requestsPerSecond }) => requestsPerSecond);
  const x = { label };
  return svgChart(
    {
      title: 'Traffic',
      x,
      y: { label: 'Requests a second' },
      series: [series('Arrivals', 'line', traffic)],
      height: 260,
    },
    {
      title: 'Replicas billed',
      x,
      y: { label: 'Replicas' },
      series: [...pools.map(({ name, replicas }) => series(`Signalbox: ${name}`, 'line', replicas)), ...others],
      height: 380,
    },
  );
}

function billTable({ billedUsd, tokensUsd, gpuHours, alone }: Bill): Table {
  const row = (name: string, setting: string, hours: number, byToken: number, usd: number): string[] => [
    name,
    setting,
    fixed(hours, 1),
    dollars(byToken),
    dollars(usd),
    fixed(billedUsd / usd, 2),
  ];
  return {
    columns: ['Scaling', 'Setting', 'GPU-hours', 'By the token', 'Bill', "Signalbox's bill over this"],
    textColumns: [1],
    rows: [
      row('Signalbox', '', gpuHours, tokensUsd, billedUsd),
      ...(alone?.baselines ?? []).map((each) =>
        row(NAMES[each.kind], each.setting, each.gpuHours, each.overflowUsd, each.billedUsd),
      ),
    ],
  };
}

function methodOf({ alone, compression }: Bill): string {
  const overflow = alone?.api ? `, and to ${alone.api} when that is full` : '';
  return [
    'These are forecasts.',
    alone && `The other rows send every request to ${alone.pool}${overflow}.`,
    compression > 1 &&
      `The run was ${compression} times shorter than the shape, at the same requests a second. Hours and bills are scaled back up; counts of requests and each backend's spend are not.`,
  ]
    .filter(Boolean)
    .join(' ');
}
