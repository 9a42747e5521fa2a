import type { DashboardSpec, PanelSpec } from './layout';
import { fleetGauge, perSecond, quantile, series, servedQuality } from './promql';

const noValue = 'No workloads';

function bothSides(title: string, name: string, unit: string): PanelSpec {
  return {
    title: `Rollout: ${title}`,
    description: 'The mean on each side at the present share, with its 95% interval.',
    unit,
    noValue: 'No rollout, or no data yet',
    queries: { '{{side}} {{part}}': `avg by (side, part) (${series(`rollout_${name}`)})` },
  };
}

export const workloads: DashboardSpec = {
  title: 'Workloads',
  description: 'How each workload is served, and how the two sides of a rollout compare.',
  stats: [
    {
      title: 'Refused',
      description: 'For want of room or money, or over a rate limit.',
      unit: 'reqps',
      noValue,
      queries: { refused: perSecond('workload_refusals_total') },
    },
    {
      title: 'Quality above the floor',
      description: 'For the workload that is nearest its floor, or furthest below it.',
      unit: 'percentunit',
      noValue: 'No auditions',
      queries: { margin: `min(${servedQuality('', 'workload')} - ${servedQuality('_floor', 'workload')})` },
    },
    {
      title: 'First tokens on time',
      description: 'For the workload that meets its target least often.',
      unit: 'percentunit',
      noValue: 'No target',
      queries: { met: `min(${series('workload_first_token_met_ratio')})` },
    },
    {
      title: 'Rollout',
      description: 'The share of conversations that is routed.',
      unit: 'percentunit',
      noValue: 'No rollout',
      queries: { share: fleetGauge('rollout_share') },
    },
  ],
  graphs: [
    {
      title: 'Requests by workload',
      description: 'Admitted requests, and those that the router refused.',
      unit: 'reqps',
      noValue,
      queries: {
        '{{workload}}': perSecond('workload_requests_total', 'workload'),
        '{{workload}} refused': perSecond('workload_refusals_total', 'workload'),
      },
    },
    {
      title: 'Spend an hour by workload',
      description: 'On tokens.',
      unit: 'currencyUSD',
      stacked: true,
      noValue,
      queries: { '{{workload}}': `3600 * ${perSecond('workload_spend_usd_total', 'workload')}` },
    },
    {
      title: 'Waiting by workload',
      description: 'The 95th percentile of the wait for a slot, and of the time to the first token.',
      unit: 's',
      noValue,
      queries: {
        '{{workload}} slot': quantile(0.95, 'workload_queued_seconds', 'workload'),
        '{{workload}} first token': quantile(0.95, 'workload_time_to_first_token_seconds', 'workload'),
        '{{workload}} target': fleetGauge('workload_first_token_target_seconds', 'workload'),
      },
    },
    {
      title: 'Quality by workload',
      description: "Recent answers, as a share of the reference's quality, beside each workload's floor.",
      unit: 'percentunit',
      noValue: 'No auditions',
      queries: {
        '{{workload}}': servedQuality('', 'workload'),
        '{{workload}} floor': servedQuality('_floor', 'workload'),
      },
    },
    bothSides('cost of a request', 'cost_usd', 'currencyUSD'),
    bothSides('time for a request', 'seconds', 's'),
    bothSides('errors', 'error_rate', 'percentunit'),
    bothSides('feedback', 'feedback', 'short'),
  ],
};
