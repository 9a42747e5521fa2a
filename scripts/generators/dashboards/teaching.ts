import type { DashboardSpec } from './layout';
import { fleetGauge, perSecond, servedQuality } from './promql';

const noValue = 'No auditions';

export const teaching: DashboardSpec = {
  title: 'Self-teaching',
  description: 'What a policy with learning.audition has found out, what that has cost, and what it saves.',
  stats: [
    {
      title: 'Net saving',
      description: 'What the reference alone would have cost since teaching began, less serving and learning.',
      unit: 'currencyUSD',
      noValue,
      queries: { saving: fleetGauge('learning_net_saving_usd') },
    },
    {
      title: 'Spent on learning',
      description: 'Auditions and judging, since teaching began.',
      unit: 'currencyUSD',
      noValue,
      queries: { learning: fleetGauge('learning_cost_usd') },
    },
    {
      title: 'Sample',
      description: 'The auditions that routing is fitted to.',
      unit: 'short',
      noValue,
      queries: { auditions: fleetGauge('learning_sample_rows') },
    },
    {
      title: 'Judge agrees with callers',
      description: 'Of the answers that both graded, the share on which both were on the same side of one half.',
      unit: 'percentunit',
      noValue: 'No feedback',
      queries: { agreement: fleetGauge('learning_judge_agreement') },
    },
  ],
  graphs: [
    {
      title: 'Phase',
      description: 'Auditioning, then HandingOver and Watching; or NothingCheaper.',
      unit: 'short',
      stacked: true,
      noValue,
      queries: { '{{phase}}': `${fleetGauge('learning_phase', 'phase')} > 0` },
    },
    {
      title: 'Quality served',
      description: "Recent answers, as a share of the reference's quality, with the estimate's interval.",
      unit: 'percentunit',
      noValue,
      queries: {
        served: servedQuality(''),
        low: servedQuality('_low'),
        high: servedQuality('_high'),
        floor: servedQuality('_floor'),
      },
    },
    {
      title: 'Forecast cost of serving',
      description: "As a share of the reference's. The gaps are what reviews have saved, and what more of them would.",
      unit: 'percentunit',
      noValue,
      queries: {
        now: fleetGauge('learning_expected_cost'),
        'without reviews': fleetGauge('learning_cost_without_reviews'),
        'after more reviews': `${fleetGauge('learning_cost_after_more_reviews')} or ${fleetGauge('learning_expected_cost')}`,
      },
    },
    {
      title: 'Checks on the judge',
      description: 'Controls are answers known to be wrong. A judge that misses too many moves no traffic.',
      unit: 'short',
      noValue: 'The judge is trusted in full',
      queries: {
        'controls shown': fleetGauge('learning_controls_shown'),
        'controls missed': fleetGauge('learning_controls_missed'),
        'reviews by {{reviewer}}': fleetGauge('learning_reviews', 'reviewer'),
      },
    },
    {
      title: "Each backend's quality",
      description: "As a share of the reference's on the same prompts, with its 95% interval.",
      unit: 'percentunit',
      noValue,
      queries: {
        '{{backend}}': fleetGauge('learning_backend_quality', 'backend'),
        '{{backend}} low': fleetGauge('learning_backend_quality_low', 'backend'),
        '{{backend}} high': fleetGauge('learning_backend_quality_high', 'backend'),
      },
    },
    {
      title: 'Dropped backends',
      description: 'NoCheaper: it costs as much as the reference. Outclassed: others give its quality for less.',
      unit: 'short',
      stacked: true,
      noValue: 'None',
      queries: { '{{backend}}: {{reason}}': fleetGauge('learning_backend_dropped', 'backend, reason') },
    },
    {
      title: 'Auditions',
      description: 'Requests drawn for audition, by what came of them. Only graded ones teach.',
      unit: 'ops',
      stacked: true,
      noValue,
      queries: { '{{result}}': perSecond('auditions_total', 'result') },
    },
    {
      title: 'Spend on learning',
      description: 'US dollars an hour, by the backend that was auditioned or that judged.',
      unit: 'currencyUSD',
      stacked: true,
      queries: { '{{backend}}': `3600 * ${perSecond('learning_spend_usd_total', 'backend')}` },
    },
  ],
};
