import type { DashboardSpec } from './layout';
import { fleetGauge, overRange, perSecond, quantile, ratio, series } from './promql';

const perGrade = (sum: string): string => ratio(perSecond(sum, 'backend'), perSecond('feedback_total', 'backend'));

export const learning: DashboardSpec = {
  title: 'Learning',
  description: 'Whether feedback arrives, predictions hold, and the routers share what they learn.',
  stats: [
    {
      title: 'Graded',
      description: 'The share of requests that got feedback.',
      unit: 'percentunit',
      queries: { graded: ratio(overRange('feedback_total'), overRange('requests_total')) },
    },
    {
      title: 'Prediction bias',
      description: 'Predicted less measured quality. Above zero, the router is too hopeful.',
      unit: 'percentunit',
      noValue: 'No feedback',
      queries: {
        bias: ratio(
          `(${overRange('feedback_predicted_quality_total')} - ${overRange('feedback_quality_total')})`,
          overRange('feedback_total'),
        ),
      },
    },
    {
      title: 'Spent on exploring',
      description: 'In the chosen time range.',
      unit: 'currencyUSD',
      queries: { exploring: overRange('exploration_spend_usd_total') },
    },
    {
      title: 'Oldest sync',
      description: 'The longest that any router had gone without an answer from its store, when it was scraped.',
      unit: 's',
      noValue: 'Never',
      queries: {
        age: `max(timestamp(${series('state_last_sync_timestamp_seconds')}) - ${series('state_last_sync_timestamp_seconds')})`,
      },
    },
  ],
  graphs: [
    {
      title: 'Feedback rate',
      description: 'Grades accepted: scores, thumbs and the judge.',
      unit: 'ops',
      stacked: true,
      queries: { '{{source}}': perSecond('feedback_total', 'source') },
    },
    {
      title: 'Calibration',
      description: 'Predicted and measured quality of the same graded answers. The lines should agree.',
      unit: 'percentunit',
      noValue: 'No feedback',
      queries: {
        '{{backend}} predicted': perGrade('feedback_predicted_quality_total'),
        '{{backend}} measured': perGrade('feedback_quality_total'),
      },
    },
    {
      title: 'Exploration',
      description:
        'What goes to a backend in order to learn about it. learning.explorationShare caps the share of spend.',
      unit: 'percentunit',
      queries: {
        'of requests': ratio(perSecond('explored_requests_total'), perSecond('requests_total')),
        'of spend': ratio(perSecond('exploration_spend_usd_total'), perSecond('spend_usd_total')),
      },
    },
    {
      title: 'Expected quality',
      description: 'What the routers now expect of each backend.',
      unit: 'percentunit',
      queries: { '{{backend}}': fleetGauge('backend_quality', 'backend') },
    },
    {
      title: 'Redis sync',
      description: 'Exchanges with the store. During errors each router decides alone.',
      unit: 'ops',
      queries: { '{{result}}': perSecond('state_syncs_total', 'result') },
    },
    {
      title: 'Redis sync time',
      description: 'How long an exchange takes.',
      unit: 's',
      queries: { p50: quantile(0.5, 'state_sync_seconds'), p99: quantile(0.99, 'state_sync_seconds') },
    },
  ],
};
