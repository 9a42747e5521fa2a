// What the page's charts show. The browser draws them from /history.
import { type Markup, markup } from '../report/markup';
import type { Topic } from './answers';
import type { Figures } from './history';
import type { Overview } from './overview';
import { fleet } from './scope';

interface Line {
  figure: keyof Figures;
  label: string;
  /** A variable of the style sheet. Dashes tell lines apart without colour. */
  colour: 'accent' | 'muted' | 'bad' | 'warn';
  dash?: number[];
}

interface Chart {
  id: string;
  caption: string;
  unit: 'percent' | 'grade' | 'dollars' | 'count';
  lines: Line[];
}

export function chartsOf(topic: Topic, overview: Overview, workload: string | undefined): Markup[] {
  const charts = { serving: () => [], quality: qualityCharts, saving: savingCharts, decisions: () => [] };
  return charts[topic](overview, workload).map(
    (chart) =>
      markup`<figure id="${chart.id}"><figcaption class="note">${chart.caption}</figcaption><div class="chart" data-chart="${JSON.stringify(chart)}"></div></figure>`,
  );
}

function qualityCharts(overview: Overview, workload: string | undefined): Chart[] {
  const { teaching } = overview.policy!.status;
  const served: Line = { figure: 'quality', label: 'Served', colour: 'accent' };
  const floor: Line = { figure: 'floor', label: 'Floor', colour: 'bad', dash: [8, 4] };
  if (!teaching) {
    const caption = `The average quality of recent answers, from 0 to 1. ${fleet(overview)}.`;
    const lines = overview.policy!.floor?.target === undefined ? [served] : [served, floor];
    return workload ? [] : [{ id: 'quality-chart', caption, unit: 'grade', lines }];
  }
  const ends: Line[] = [
    { figure: 'low', label: 'At least', colour: 'muted', dash: [2, 3] },
    { figure: 'high', label: 'At most', colour: 'muted', dash: [2, 3] },
  ];
  const whom = workload ? ` to the workload ${workload}` : '';
  const caption = `The quality served${whom}, as a share of ${teaching.reference}'s, with its interval. ${fleet(overview)}.`;
  return [{ id: 'quality-chart', caption, unit: 'percent', lines: [served, ...ends, floor] }];
}

function savingCharts(overview: Overview, workload: string | undefined): Chart[] {
  const { budget, status } = overview.policy!;
  const lines: Line[] = [
    { figure: 'bill', label: 'Bill', colour: 'accent' },
    { figure: 'baseline', label: 'Baseline', colour: 'muted', dash: [8, 4] },
  ];
  const baseline = `The baseline is what ${status.teaching?.reference ?? 'the best backend'} alone would have cost.`;
  if (workload) {
    // Replicas are not billed by the request, so a workload has no share of their bill, and no baseline.
    const isHourly = Boolean(status.servers?.length);
    const caption = `What the tokens of the workload ${workload} have cost. ${isHourly ? 'Replicas are left out.' : baseline} For this router, since it started.`;
    return [{ id: 'bill-chart', caption, unit: 'dollars', lines: isHourly ? lines.slice(0, 1) : lines }];
  }
  if (status.teaching)
    lines.push({ figure: 'learning', label: 'Learning, since it began', colour: 'warn', dash: [2, 3] });
  const caption = `The bill so far ${budget ? 'in the budget period' : 'in the UTC day'}, learning included. ${baseline} ${fleet(overview)}.`;
  const replicas: Chart = {
    id: 'replica-chart',
    caption: `The replicas of all servers that are paid for by the hour. ${fleet(overview)}.`,
    unit: 'count',
    lines: [
      { figure: 'ready', label: 'Ready', colour: 'muted', dash: [8, 4] },
      { figure: 'used', label: 'In use', colour: 'accent' },
      { figure: 'wanted', label: 'Wanted', colour: 'warn', dash: [2, 3] },
    ],
  };
  return [{ id: 'bill-chart', caption, unit: 'dollars', lines }, ...(status.servers?.length ? [replicas] : [])];
}
