import { terminalTable } from '../report/table';
import { answersOf } from './answers';

const BACKEND = { name: 'own', healthyEndpoints: 1, evidence: 0 };
const SERVED = { value: 0.82, low: 0.78, high: 0.86, floor: 0.9725, basis: 'Judged', verdict: 'Missed', requests: 100 };
const TEACHING = {
  phase: 'Watching',
  summary: 'Settled.',
  reference: 'own',
  expected: { quality: 0.988, cost: 0.7 },
  backends: [],
  savedUsd: 5,
  learningUsd: 1,
  requests: 10,
  judge: { name: 'judge' },
};
const SERVER = {
  name: 'own',
  isAutoscaled: false,
  readyReplicas: 5,
  usedReplicas: 0.5,
  desiredReplicas: 1,
  neededReplicas: 3,
  observedSeconds: 7200,
  gpuHours: 10,
  billedUsd: 20,
};

function answer(question: RegExp, status: object, policy: object = {}, more: object = {}) {
  const overview: any = {
    policy: {
      selected: ['own'],
      status: { backends: [BACKEND], troubles: [], spentUsd: 0, baselineUsd: 0, ...status },
      ...policy,
    },
    since: 0,
    traffic: [],
    recent: [],
    ...more,
  };
  const { short, sentences, scope, table } = answersOf(overview).find((one) => question.test(one.question))!;
  return [short, ...sentences, scope, table && terminalTable(table)].join('\n').replace(/ +/g, ' ');
}

it('gives the quality that was served, and never the one that routing aims at', () => {
  const text = answer(/quality hold/, { teaching: TEACHING, servedQuality: SERVED, quality: { value: 0.5 } });
  expect(text).toMatch(/^82.0%, missed\n.*judge alone.*\(78.0% to 86.0%\)\. The floor of 97.25% is missed/);
  expect(answer(/quality hold/, { teaching: TEACHING, quality: { value: 0.5 } })).toMatch(/^Unknown/);
});

it("gives the judge's record, and what reviews have saved and would save", () => {
  const judge = { name: 'judge', controls: { shown: 20, missed: 9, unfit: true } };
  const reviews = { byPeople: 12, byModel: 30, costWithout: 0.85, forecast: { reviews: 100, cost: 0.6 } };
  expect(answer(/judge/, { teaching: { ...TEACHING, judge, reviews } })).toMatch(
    /20 answers.*let 9 of them pass.*move no traffic.*12 reviews by people and 30 by a model.* 70% .* 85% .*100 more.* 60%/s,
  );
});

it('counts spare fixed replicas from the peak, and autoscaled ones from the present', () => {
  expect(answer(/replicas/, { servers: [SERVER] })).toMatch(
    /^2\nown has 5 replicas, and needed at most 3 in the last 2.0 hours/,
  );
  expect(answer(/replicas/, { servers: [{ ...SERVER, isAutoscaled: true }] })).toMatch(/^4\n/);
  expect(answer(/replicas/, { servers: [{ ...SERVER, neededReplicas: undefined }] })).toMatch(/^Unknown\n/);
});

it('claims no saving that the bill for replicas does not show', () => {
  expect(answer(/save/, { servers: [SERVER], teaching: TEACHING, spentUsd: 23, baselineUsd: 20 })).toMatch(
    /^-\$3.00\n.*\$20.00 was for replicas and \$3.00 for tokens/s,
  );
});

it('does not take a pool that was given back for an outage', () => {
  const status = { backends: [{ ...BACKEND, healthyEndpoints: 0 }] };
  expect([answer(/serving/, status), answer(/serving/, status, { scaledToZero: ['own'] })]).toEqual([
    expect.stringMatching(/^No/),
    expect.stringMatching(/^Yes/),
  ]);
});

it('shows each workload, and both sides of a rollout', () => {
  const workloads = [{ name: 'chat', priority: 5, queued: 1, firstToken: { targetSeconds: 0.5, met: 9, total: 10 } }];
  const traffic = {
    workloads: [{ workload: 'chat', requests: 40, failed: 2, refused: 3, costUsd: 1.5, baselineUsd: 4 }],
  };
  expect(answer(/workload/, { workloads, workloadQuality: { chat: SERVED } }, {}, traffic)).toContain(
    'chat 5 40 2 3 1 $1.50 $4.00 90% within 0.5 s 82.0% (78.0% to 86.0%)',
  );
  const routed = { requests: 10, grades: 0, seconds: { value: 1, low: 0.5, high: 1.5 } };
  const rollout = {
    share: 0.05,
    referenceBackend: 'own',
    routed,
    reference: { requests: 190, grades: 0, seconds: { value: 2 } },
  };
  expect(answer(/rollout/, { rollout })).toMatch(
    /Requests 10 190\n.*Seconds for a request 1.00 \(0.50 to 1.50\) 2.00\n/s,
  );
});

it("gives a backend's cause and since when, once, and lists it first", () => {
  const problem = { reason: 'Failing', message: 'calls to b keep failing (ECONNREFUSED): check it', since: 60_000 };
  const backends = [BACKEND, { name: 'b', healthyEndpoints: 0, problem }];
  const troubles = [{ type: 'BackendsAnswering', reason: 'BackendFailing', message: problem.message }];
  const text = answer(/serving/, { backends, troubles });
  expect(text).toMatch(/^Partly\nSince 1970-01-01 00:01:00 UTC, calls to b .*\nb Failing .*\nown Ready /s);
  expect(text.match(/ECONNREFUSED/g)).toHaveLength(1);
});

it.each([
  [true, true, 'all routers of this policy'],
  [true, false, 'as last heard'],
  [false, true, 'For this router'],
])('says whose bill it is, if Redis is set (%s) and answers (%s)', (isShared, healthy, words) => {
  expect(answer(/save/, { sync: { healthy } }, {}, { isShared })).toContain(words);
});

it('does not say that a caller named the reference when the rollout chose it', () => {
  const request = { at: 0, backend: 'own', result: 'completed', forecast: {}, grounds: { cause: 'named' } };
  const why = (side?: string) => answer(/go there/, {}, {}, { recent: [{ ...request, side }] });
  expect(why('reference')).toContain('The rollout keeps');
  expect(why()).toContain('The caller named it');
});

it('gives a workload no baseline when replicas are paid for by the hour', () => {
  const workloads = [{ name: 'batch', priority: 0, queued: 0 }];
  const traffic = { workloads: [{ workload: 'batch', costUsd: 2, baselineUsd: 3 }] };
  expect(answer(/each workload/, { workloads }, {}, traffic)).toContain('$2.00 $3.00');
  expect(answer(/each workload/, { workloads, servers: [SERVER] }, {}, traffic)).toContain('$2.00 n/a');
});
