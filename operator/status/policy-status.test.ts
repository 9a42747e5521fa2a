import { testConfig } from '../../crds/config.fixture';
import { reporting } from '../stream/reports.fixture';
import { judgePolicy } from './policy-status';

function judge(facts: object, policy: object = {}, bundle: object = {}) {
  const stored = {
    format: 1 as const,
    revision: 1,
    config: testConfig({ a: {} }, policy),
    secrets: { backendKeys: {} },
    operator: { address: 'operator:9444', ca: '' },
  };
  const workload = { observed: true, wanted: 2, present: 2, ready: 2 };
  const judgement = judgePolicy({
    namespace: 'n',
    name: 'chat',
    faults: [],
    pods: [],
    routers: [],
    readsMetrics: false,
    workload,
    bundle: { ...stored, ...bundle },
    ...facts,
  });
  return { ...judgement, finding: (type: string) => judgement.findings.find((finding) => finding.type === type) };
}

it('stays Ready while one router lags, and says how many are in sync', () => {
  const { fields, finding } = judge(
    { routers: [reporting('a', { revision: 2 }), reporting('b')] },
    {},
    { revision: 2 },
  );
  expect([fields.routers, finding('Ready')?.status, finding('RoutersInSync')?.reason]).toEqual([
    '1/2',
    'True',
    'Syncing',
  ]);
});

it('says why there is no router', () => {
  const none = { observed: true, wanted: 0, present: 0, ready: 0 };
  expect(judge({ workload: none }, { router: { mode: 'NodeDaemon' } }).finding('Ready')?.reason).toBe('NoNodeMatches');
  expect(judge({ workload: { ...none, failure: 'exceeded quota' } }).finding('Ready')?.message).toContain(
    'exceeded quota',
  );
});

it("shows one router's trouble, and ignores a condition type that is not a router's to set", () => {
  const troubles = ['FloorReachable', 'Ready'].map((type) => ({ type, reason: 'Why', message: 'How' }));
  const { findings } = judge({ routers: [reporting('a'), reporting('b', { troubles })] });
  expect(findings.filter(({ status }) => status === 'False')).toEqual([{ ...troubles[0], status: 'False' }]);
});

it('adds up spend only when the routers do not share it', () => {
  const routers = ['a', 'b'].map((pod) => reporting(pod, { spentUsd: 3, baselineUsd: 12, quality: 0.8 }));
  expect(judge({ routers }).figures).toEqual({ spentUsd: 6, savedUsd: 18, saving: '75%', predictedQuality: 0.8 });
  expect(judge({ routers }, {}, { redis: { url: 'redis://redis' } }).figures).toMatchObject({
    spentUsd: 3,
    savedUsd: 9,
  });
});

it('names a few of many pods without a router', () => {
  const pods = Array.from({ length: 500 }, (_, index) => ({ metadata: { name: `pod-${index}` }, injected: false }));
  expect(judge({ pods }, { router: { mode: 'Sidecar' } }).finding('PodsInjected')?.message).toMatch(
    /^.{0,100} and 495 more/,
  );
});
