import type { Mean, RolloutStatus, SideStatus } from '../../values/rollout';
import type { RouterStatus } from '../../values/status';
import type { WorkloadTraffic } from './activity';
import { dollars, fixed, percent } from '../report/format';
import { describeInterval } from '../report/served-quality';
import type { Answer } from './overview';

export function workloadAnswer(
  { workloads = [], workloadQuality = {}, servers }: RouterStatus,
  traffic: WorkloadTraffic[],
): Answer {
  const qualities = new Map(Object.entries(workloadQuality));
  const rows = workloads.map(({ name, priority, queued, firstToken }) => {
    const {
      requests = 0,
      failed = 0,
      refused = 0,
      costUsd = 0,
      baselineUsd = NaN,
    } = traffic.find(({ workload }) => workload === name) ?? {};
    const served = qualities.get(name);
    return [
      name,
      ...[priority, requests, failed, refused, queued].map(String),
      dollars(costUsd),
      servers?.length ? 'n/a' : dollars(baselineUsd),
      firstToken?.total ? `${percent(firstToken.met / firstToken.total, 0)} within ${firstToken.targetSeconds} s` : '',
      served
        ? `${percent(served.value)} (${describeInterval(served)}); floor of ${percent(served.floor)} ${served.verdict.toLowerCase()}`
        : '',
    ];
  });
  return {
    question: 'How is each workload served?',
    sentences: [
      servers?.length
        ? 'Costs leave out replicas, which are not billed by the request. So a workload has no baseline.'
        : 'The baseline is what the reference alone would have cost.',
    ],
    scope: 'Counts and costs are for this router, since it started. First tokens and quality are for recent traffic.',
    table: {
      columns: [
        'Workload',
        'Priority',
        'Requests',
        'Failed',
        'Refused',
        'Queued',
        'Cost',
        'Baseline',
        'First token',
        'Quality',
      ],
      rows,
      textColumns: [8, 9],
    },
  };
}

export function rolloutAnswer({ share, referenceBackend, routed, reference }: RolloutStatus): Answer {
  const row = (title: string, cell: (side: SideStatus) => string): string[] => [title, cell(routed), cell(reference)];
  return {
    question: 'How is the rollout going?',
    sentences: [
      `${percent(share)} of conversations are routed, and the rest go to ${referenceBackend}.`,
      'The figures cover the time spent at that share. Each mean has its 95% interval in brackets.',
    ],
    table: {
      columns: ['', 'Routed', referenceBackend],
      rows: [
        row('Requests', ({ requests }) => fixed(requests, 0)),
        row('Errors', ({ errorRate }) => describeMean(errorRate, percent)),
        row('Cost of a request', ({ costUsd }) => describeMean(costUsd, dollars)),
        row('Seconds for a request', ({ seconds }) => describeMean(seconds, (value) => fixed(value, 2))),
        row('Grades from callers', ({ grades }) => fixed(grades, 0)),
        row('Mean grade', ({ feedback }) => describeMean(feedback, (value) => fixed(value, 2))),
      ],
    },
  };
}

function describeMean(mean: Mean | undefined, format: (value: number) => string): string {
  if (!mean) return 'n/a';
  const { value, low, high } = mean;
  return low === undefined || high === undefined
    ? format(value)
    : `${format(value)} (${format(low)} to ${format(high)})`;
}
