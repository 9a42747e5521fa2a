import type { DashboardSpec } from './layout';
import { fleetGauge } from './promql';

const noValue = 'No backend has capacity';
const ofServers = (name: string): string => fleetGauge(`backend_${name}`, 'backend');
const bill = fleetGauge('period_bill_usd');
const baseline = `${fleetGauge('period_baseline_usd')} and ${bill}`;

export const replicas: DashboardSpec = {
  title: 'Replicas',
  description: 'What the backends that are paid for by the hour cost, and how many replicas they need.',
  stats: [
    {
      title: 'Bill',
      description: 'For tokens and replicas, in this budget period or UTC day.',
      unit: 'currencyUSD',
      noValue,
      queries: { bill },
    },
    {
      title: 'Baseline',
      description: 'What the reference alone would have cost in that time.',
      unit: 'currencyUSD',
      noValue,
      queries: { baseline },
    },
    {
      title: 'GPU-hours',
      description: 'In that time. Idle hours count.',
      unit: 'short',
      noValue,
      queries: { hours: `sum(${ofServers('period_gpu_hours')})` },
    },
    {
      title: 'Replicas never needed',
      description: 'Ready replicas beyond the most that demand has called for, within the last week.',
      unit: 'short',
      noValue: 'Unknown',
      queries: { spare: `sum(clamp_min(${ofServers('ready_replicas')} - ${ofServers('needed_replicas')}, 0))` },
    },
  ],
  graphs: [
    {
      title: 'Replicas ready, used and wanted',
      description: 'A gap in the replicas wanted means unknown, not zero.',
      unit: 'short',
      noValue,
      queries: {
        '{{backend}} ready': ofServers('ready_replicas'),
        '{{backend}} used': ofServers('used_replicas'),
        '{{backend}} wanted': ofServers('desired_replicas'),
      },
    },
    {
      title: 'The bill beside the baseline',
      description: 'Both start again with each budget period or UTC day.',
      unit: 'currencyUSD',
      noValue,
      queries: { bill, 'reference alone': baseline },
    },
    {
      title: 'Most replicas needed',
      description: 'The peak of demand within the last week. A fixed pool needs no more than this.',
      unit: 'short',
      noValue,
      queries: { '{{backend}}': ofServers('needed_replicas') },
    },
    {
      title: 'GPU-hours by backend',
      description: 'In this budget period or UTC day.',
      unit: 'short',
      stacked: true,
      noValue,
      queries: { '{{backend}}': ofServers('period_gpu_hours') },
    },
  ],
};
