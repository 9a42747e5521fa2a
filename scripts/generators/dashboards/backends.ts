import type { DashboardSpec } from './layout';
import { average, fleetGauge, perSecond, quantile, ratio, series } from './promql';

const requests = perSecond('requests_total');

export const backends: DashboardSpec = {
  title: 'Backends',
  description: "Each backend's queue, slots, speed and errors.",
  stats: [
    { title: 'Request rate', description: 'Across all routers.', unit: 'reqps', queries: { requests } },
    {
      title: 'Failed',
      description: 'The share of admitted requests that failed, after failover.',
      unit: 'percentunit',
      queries: { failed: ratio(perSecond('requests_total', undefined, 'result="failed"'), requests) },
    },
    {
      title: 'Queued in routers',
      description: 'Requests waiting for a slot.',
      unit: 'short',
      queries: { queued: `sum(${series('queued_requests')})` },
    },
    {
      title: 'Routers',
      description: 'Routers that Prometheus scrapes.',
      unit: 'short',
      noValue: '0',
      queries: { routers: `count(${series('config_info')})` },
    },
  ],
  graphs: [
    {
      title: 'Queue depth',
      description: 'Requests queued in the model servers. A gap means unknown, not empty.',
      unit: 'short',
      noValue: 'No queue metrics',
      queries: { '{{backend}}': fleetGauge('backend_queue_depth', 'backend') },
    },
    {
      title: 'Predicted and real wait',
      description:
        'The mean time to a whole answer that decisions assumed, beside the mean time that whole answers took.',
      unit: 's',
      queries: {
        '{{backend}} predicted': average('predicted_wait_seconds', 'backend'),
        '{{backend}} real': average('request_duration_seconds', 'backend'),
      },
    },
    {
      title: 'Slots',
      description: "The fleet's open requests, and each backend's maxConcurrency.",
      unit: 'short',
      queries: {
        '{{backend}}': fleetGauge('backend_fleet_in_flight', 'backend'),
        '{{backend}} limit': fleetGauge('backend_max_concurrency', 'backend'),
      },
    },
    {
      title: 'Multipliers',
      description:
        "A backend's multiplier rises as its slots fill. The quality multiplier rises while the floor is missed.",
      unit: 'short',
      queries: {
        '{{backend}}': fleetGauge('backend_capacity_multiplier', 'backend'),
        quality: fleetGauge('quality_multiplier'),
      },
    },
    {
      title: 'Errors',
      description:
        'Attempts that failed before any content, most of which fail over, and requests that failed in the end.',
      unit: 'reqps',
      queries: {
        '{{backend}} {{kind}}': `${perSecond('attempt_failures_total', 'backend, kind')} > 0`,
        '{{backend}} failed': perSecond('requests_total', 'backend', 'result="failed"'),
      },
    },
    {
      title: 'Time to first token',
      description: 'Of streamed answers.',
      unit: 's',
      noValue: 'No streams',
      queries: {
        '{{backend}} p50': quantile(0.5, 'time_to_first_token_seconds', 'backend'),
        '{{backend}} p95': quantile(0.95, 'time_to_first_token_seconds', 'backend'),
      },
    },
    {
      title: 'Healthy pods',
      description: 'As seen by the router that trusts the fewest.',
      unit: 'short',
      queries: { '{{backend}}': `min by (backend) (${series('backend_healthy_endpoints')})` },
    },
    {
      title: 'Output tokens a second',
      description: 'Across all routers.',
      unit: 'short',
      stacked: true,
      queries: { '{{backend}}': perSecond('tokens_total', 'backend', 'direction="output"') },
    },
  ],
};
