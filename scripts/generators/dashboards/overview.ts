import type { DashboardSpec } from './layout';
import { fleetGauge, overRange, perSecond, ratio, series, servedQuality } from './promql';

/** Replicas are not billed by the request, so with them only the period's totals are true. */
const bill = fleetGauge('period_bill_usd');
const spent = `(${bill} or ${overRange('spend_usd_total')})`;
const baseline = `(${fleetGauge('period_baseline_usd')} and ${bill} or ${overRange('baseline_spend_usd_total')})`;
const budget = fleetGauge('budget_usd');
const period = fleetGauge('budget_period_seconds');
const budgetUsed = ratio(fleetGauge('period_spend_usd'), budget);

/** Under auditions the promise is a share of the reference's quality, and an average of grades says nothing about it. */
const averageQuality = `(${fleetGauge('quality', 'basis')} unless on () ${series('learning_phase')})`;
const quality = `label_replace(${servedQuality('')}, "basis", "served", "", "") or on () ${averageQuality}`;

const isDown = `${fleetGauge('backend_healthy_endpoints', 'backend')} == bool 0 unless on (backend) ${series('backend_scaled_to_zero')}`;

export const overview: DashboardSpec = {
  title: 'Overview',
  description: 'Whether a policy is serving, whether its quality held, and what it saved.',
  stats: [
    {
      title: 'Backends down',
      description: 'Backends that have no healthy pod, and were not scaled to zero.',
      unit: 'short',
      queries: { down: `sum(${isDown})` },
    },
    {
      title: 'Quality',
      description:
        "With auditions, the quality served, as a share of the reference's. Otherwise the average of feedback, or of predictions until there is feedback.",
      unit: 'percentunit',
      queries: { '{{basis}}': quality },
    },
    {
      title: 'Spent',
      description:
        'In the chosen time range. With replicas that are paid for by the hour, in this budget period or UTC day.',
      unit: 'currencyUSD',
      queries: { spent },
    },
    {
      title: 'Saved',
      description: 'Against sending every request to the reference, or else the best backend.',
      unit: 'currencyUSD',
      queries: { saved: `${baseline} - ${spent}` },
    },
    {
      title: 'Saving',
      description: 'As a share of what that backend alone would have cost.',
      unit: 'percentunit',
      queries: { saving: `1 - ${ratio(spent, baseline)}` },
    },
    {
      title: 'Budget used',
      description: 'In this budget period.',
      unit: 'percentunit',
      noValue: 'No budget',
      queries: { used: budgetUsed },
    },
  ],
  graphs: [
    {
      title: 'Requests and refusals',
      description: 'Admitted requests by how they ended, and those that the router refused.',
      unit: 'reqps',
      queries: {
        '{{result}}': perSecond('requests_total', 'result'),
        'refused: {{code}}': perSecond('refusals_total', 'code'),
      },
    },
    {
      title: 'Backends that are not serving',
      description:
        "1 while a backend is not serving, with the cause if a router knows it. The policy's conditions give the fix.",
      unit: 'short',
      queries: {
        '{{backend}} {{reason}}': `${fleetGauge('backend_problem', 'backend, reason')} or on (backend) (${isDown})`,
      },
    },
    {
      title: 'Routers in trouble',
      description: 'How many routers report each condition as false. kubectl describe gives the cause.',
      unit: 'short',
      queries: { '{{type}}': `sum by (type) (1 - ${series('condition')})` },
    },
    {
      title: 'Quality against the floor',
      description: 'With auditions, the floor is missed when the whole interval lies below it.',
      unit: 'percentunit',
      queries: {
        '{{basis}}': quality,
        low: servedQuality('_low'),
        high: servedQuality('_high'),
        floor: `${servedQuality('_floor')} or ${fleetGauge('quality_floor')}`,
      },
    },
    {
      title: 'Traffic share',
      description: "Each backend's share of the requests.",
      unit: 'percentunit',
      stacked: true,
      queries: {
        '{{backend}}': `${perSecond('requests_total', 'backend')} / scalar(${perSecond('requests_total')} > 0)`,
      },
    },
    {
      title: 'Spend an hour, against the baseline',
      description:
        'The baseline is what the reference, or else the best backend, would have cost alone. It counts tokens only: the Replicas dashboard has the whole bill.',
      unit: 'currencyUSD',
      queries: {
        routed: `3600 * ${perSecond('spend_usd_total')}`,
        'of which learning': `3600 * ${perSecond('learning_spend_usd_total')}`,
        baseline: `3600 * ${perSecond('baseline_spend_usd_total')}`,
      },
    },
    {
      title: 'Budget burn',
      description: 'Spend above the even pace will run out before the period ends.',
      unit: 'percentunit',
      noValue: 'No budget',
      queries: { used: budgetUsed, 'even pace': `(time() % ${period}) / ${period}` },
    },
    {
      title: 'Budget used by each key',
      description: "Each client key's spend in this period, as a share of its own budget.",
      unit: 'percentunit',
      noValue: 'No budget.perKey',
      queries: { '{{key}}': ratio(fleetGauge('key_period_spend_usd', 'key'), fleetGauge('key_budget_usd', 'key')) },
    },
  ],
};
