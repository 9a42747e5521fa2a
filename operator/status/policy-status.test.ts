import { testConfig } from '../../crds/config.fixture';
import { reporting } from '../stream/reports.fixture';
import { keepPod } from '../cached-pods';
import { fails, holds } from './conditions';
import { judgePolicy } from './policy-status';

const NOW = Date.parse('2026-01-01T12:00:00Z');
const SIDECAR = { router: { mode: 'Sidecar' } };
const SERVICE = { metadata: { name: 'chat-router', creationTimestamp: '2026-01-01T11:59:30Z' } };
const WITH_SIDECAR = { initContainers: [{ name: 'signalbox-router' }] };
const calling = (value: string) => ({ containers: [{ env: [{ name: 'SIGNALBOX_URL', value }] }] });
const FROM_CONFIG_MAP = { containers: [{ envFrom: [{ configMapRef: { name: 'chat-router' } }] }] };
const waiting = (reason: string, more: object = {}) => ({
  containerStatuses: [
    { name: 'signalbox-router', state: { waiting: { reason, message: 'its words' } }, restartCount: 0, ...more },
  ],
});
const RUNNING = { containerStatuses: [{ name: 'signalbox-router', ready: true }] };
const UNSCHEDULED = { conditions: [{ type: 'PodScheduled', status: 'False', message: 'Insufficient cpu' }] };

function pod(name: string, spec: object = {}, status: object = {}, creationTimestamp = '2026-01-01T11:59:00Z') {
  const metadata = { name, creationTimestamp, labels: { 'signalbox.dev/policy': 'chat' } };
  return keepPod({ metadata, spec: { containers: [{}], ...spec }, status } as any);
}

function judge(facts: object, policy: object = {}, bundle: object = {}) {
  const stored = {
    format: 1 as const,
    revision: 1,
    config: testConfig({ a: {} }, policy),
    secrets: { backendKeys: {} },
    operator: { address: 'operator:9444', ca: '' },
  };
  const workload = { observed: true, wanted: 2, present: 2, updated: 2, ready: 2 };
  const judgement = judgePolicy({
    namespace: 'n',
    name: 'chat',
    faults: [],
    pods: [],
    routerPods: [],
    wasReady: true,
    now: NOW,
    webhook: holds('WebhookReachable', 'Reachable', ''),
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
  expect(judge({ workload: { ...none, refusal: 'exceeded quota' } }).finding('Ready')?.message).toContain(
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
  expect(judge({ routers }).figures).toEqual({
    spentUsd: 6,
    baselineUsd: 24,
    savedUsd: 18,
    saving: '75%',
    predictedQuality: 0.8,
  });
  expect(judge({ routers }, {}, { redis: { url: 'redis://redis' } }).figures).toMatchObject({
    spentUsd: 3,
    savedUsd: 9,
  });
});

it('names a few of many pods without a router', () => {
  const pods = Array.from({ length: 500 }, (_, index) => pod(`pod-${index}`));
  expect(judge({ pods }, { router: { mode: 'Sidecar' } }).finding('PodsInjected')?.message).toMatch(
    /^.{0,100} and 495 more/,
  );
});

describe('Ready', () => {
  const NONE_READY = { observed: true, wanted: 2, present: 2, updated: 2, ready: 0 };
  const REPLACING = { observed: true, wanted: 2, present: 3, updated: 1, ready: 2 };
  const reasons = (facts: object, policy?: object, bundle?: object) =>
    ['Ready', 'RoutersHealthy'].map((type) => judge(facts, policy, bundle).finding(type)?.reason);

  it.each([
    [waiting('ImagePullBackOff'), 'ImagePullFailed', /its words.*imagePullSecrets/],
    [waiting('CreateContainerConfigError'), 'RouterCannotStart', /its words.*router.env/],
    [
      waiting('CrashLoopBackOff', { lastState: { terminated: { exitCode: 1 } } }),
      'RouterCrashing',
      /exit code 1.*logs/,
    ],
    [
      waiting('', { restartCount: 3, lastState: { terminated: { reason: 'OOMKilled' } } }),
      'RouterOutOfMemory',
      /limits.memory/,
    ],
    [waiting('ContainerCreating'), 'RoutersNotReady', /describe/],
  ])('names what keeps every router from starting, in any mode (%#)', (status, reason, message) => {
    const expected = { status: 'False', reason, message: expect.stringMatching(message) };
    expect(judge({ workload: NONE_READY, routerPods: [pod('a', {}, status)] }).finding('Ready')).toMatchObject(
      expected,
    );
    expect(judge({ pods: [pod('a', WITH_SIDECAR, status)] }, SIDECAR).finding('Ready')).toMatchObject(expected);
  });

  it.each([
    [{}, 'Serving'],
    [{ unmetQuota: { quota: 'team', missing: ['limits.cpu'] } }, 'QuotaRefusesRouter'],
    [{ missingPullSecrets: ['registry'] }, 'PullSecretMissing'],
    [{ webhook: undefined }, 'NoWebhook'],
    [{ webhook: fails('WebhookReachable', { reason: 'WebhookUnreachable', message: '' }) }, 'WebhookUnreachable'],
    [{ pods: [pod('missed')] }, 'PodNotInjected'],
  ])('foresees whether the first sidecar would start (%#)', (facts, reason) => {
    expect(judge(facts, SIDECAR).finding('Ready')?.reason).toBe(reason);
  });

  it('holds while some routers serve, and the trouble of the others is shown beside it', () => {
    const pods = [pod('a', WITH_SIDECAR, RUNNING), pod('b', WITH_SIDECAR, waiting('ErrImagePull'))];
    expect(reasons({ pods, missingPullSecrets: ['registry'] }, SIDECAR)).toEqual(['Serving', 'PullSecretMissing']);
    expect(reasons({ unmetQuota: { quota: 'team', missing: ['limits.cpu'] } })).toEqual([
      'Serving',
      'QuotaRefusesRouter',
    ]);
  });

  it('tells a stuck rollout from one that is under way', () => {
    const old = pod('old', {}, waiting('CrashLoopBackOff'), '2026-01-01T10:00:00Z');
    const during = (fresh: object, workload: object = {}) =>
      reasons({ workload: { ...REPLACING, ...workload }, routerPods: [fresh] })[0];
    expect(reasons({ workload: REPLACING, routerPods: [pod('new')] })).toEqual(['Serving', 'RollingOut']);
    expect(reasons({ workload: REPLACING, routerPods: [old, pod('new')] })[0]).toBe('Serving');
    expect(during(pod('new', {}, UNSCHEDULED))).toBe('Serving');
    expect([
      during(pod('new', {}, UNSCHEDULED, '2026-01-01T11:00:00Z')),
      during(pod('new', {}, waiting('ErrImagePull'))),
      during(pod('new'), { refusal: 'denied' }),
      during(pod('new'), { pastDeadline: true }),
    ]).toEqual(Array(4).fill('RolloutStuck'));
  });

  it('turns true only when the routers have the configuration, by the stream or by their mount', () => {
    const ready = (revision: number, routers: object[]) => reasons({ wasReady: false, routers }, {}, { revision })[0];
    expect(ready(NOW, [reporting('a', { revision: NOW }), reporting('b')])).toBe('Syncing');
    expect(
      ready(
        NOW,
        ['a', 'b'].map((name) => reporting(name, { revision: NOW })),
      ),
    ).toBe('Serving');
    expect(ready(NOW - 100_000, [])).toBe('Serving');
  });

  it('is false while one router finds every backend failing, and true while another backend answers', () => {
    const failing = (reason: string) =>
      reporting('b', { troubles: [{ type: 'BackendsAnswering', reason, message: '' }] });
    const ready = (reason: string) => reasons({ routers: [reporting('idle'), failing(reason)] })[0];
    expect([ready('AllBackendsFailing'), ready('BackendFailing')]).toEqual(['AllBackendsFailing', 'Serving']);
  });

  it('is false while a spent budget refuses requests', () => {
    const routers = [reporting('a', { troubles: [{ type: 'BudgetAvailable', reason: 'BudgetSpent', message: '' }] })];
    const ready = (whenSpent: string) => reasons({ routers }, { budget: { usd: 1, whenSpent } })[0];
    expect([ready('Reject'), ready('Cheapest')]).toEqual(['BudgetSpent', 'Serving']);
  });
});

describe('PodsInjected', () => {
  const SHARED = calling('http://chat-router.n.svc:8080');
  const OWN_URL = { env: [{ name: 'OPENAI_BASE_URL', value: 'http://elsewhere/v1' }] };
  const TLS = { router: { tlsSecretRef: { name: 'tls' } } };

  it.each([
    [pod('app'), {}, /no router: app\./],
    [pod('app', { containers: [OWN_URL, {}] }), {}, /no router: app\./],
    [pod('app', { containers: [OWN_URL] }), {}, /^every/],
    [pod('app', { containers: [...SHARED.containers, { name: 'istio-proxy' }] }), {}, /^every/],
    [pod('app', FROM_CONFIG_MAP), {}, /^every/],
    [pod('app', WITH_SIDECAR), {}, /^restart app: they work/],
    [pod('app', SHARED), TLS, /^restart app: .*TLS was turned on/],
    [pod('app', SHARED), SIDECAR, /^restart app: .*kept/],
    [pod('app', FROM_CONFIG_MAP), SIDECAR, /^restart app: .*kept/],
    [pod('app', { ...FROM_CONFIG_MAP, ...WITH_SIDECAR }), SIDECAR, /^restart app: .*kept/],
    [pod('app', { ...FROM_CONFIG_MAP, ...WITH_SIDECAR }, {}, '2026-01-01T11:59:50Z'), SIDECAR, /^every/],
  ])('names the pods that miss or have outlived their router (%#)', (app, policy, message) => {
    expect(judge({ pods: [app], service: SERVICE }, policy).finding('PodsInjected')?.message).toMatch(message);
  });

  it('is false while a listed namespace is not watched', () => {
    expect(judge({ unwatchedGuests: ['far'] }).finding('PodsInjected')).toMatchObject({
      status: 'False',
      reason: 'NamespaceNotWatched',
    });
  });

  it('does not call a policy Ready whose only pods call a Service that is gone', () => {
    expect(judge({ pods: [pod('app', SHARED)] }, SIDECAR).finding('Ready')).toMatchObject({
      reason: 'PodsNeedRestart',
      message: expect.stringContaining('requests fail'),
    });
  });
});

it.each([
  ['registry.example/signalbox:2', 'True'],
  ['mirror.example/cache/signalbox:2@sha256:abc', 'True'],
  ['registry.example/signalbox:1', 'False'],
])('takes a sidecar that runs %s for current: %s', (image, status) => {
  const pods = [pod('app', { initContainers: [{ name: 'signalbox-router', image }] })];
  expect(judge({ pods, image: 'registry.example/signalbox:2' }, SIDECAR).finding('SidecarsCurrent')?.status).toBe(
    status,
  );
});

it('shows the phase of self-teaching, and trusts no figure in the report', () => {
  const spec = { objective: { qualityFloor: { relative: 0.97 } }, learning: { judge: { backend: 'a' }, audition: {} } };
  const dropped = { reason: 'Outclassed', message: 'others give its quality for less' };
  const backends = [{ name: 'b', grades: 40, quality: { value: 0.81234, low: 0.7, high: 0.9 }, cost: NaN, dropped }];
  const teaching = {
    phase: 'Watching',
    summary: 'Settled.',
    reference: 'a',
    auditions: 40,
    savedUsd: -1.234,
    backends,
  };
  const { figures, finding } = judge({ routers: [reporting('a', { teaching })] }, spec);
  expect(finding('Learning')).toMatchObject({ reason: 'Watching', message: 'Settled.' });
  expect(figures.learning).toMatchObject({
    phase: 'Watching',
    netSavingUsd: -1.23,
    backends: [{ quality: 0.812, qualityLow: 0.7, cost: undefined, dropped: dropped.message }],
  });
  const forged = { teaching: { ...teaching, phase: 'Not a phase' } };
  expect(judge({ routers: [reporting('a', forged)] }, spec).figures.learning).toBeUndefined();
});

describe('served quality', () => {
  const spec = { objective: { qualityFloor: { relative: 0.97 } }, learning: { judge: { backend: 'a' }, audition: {} } };
  const served = (value: number, requests = 100, basis = 'Reviewed') => ({
    servedQuality: { value, low: value - 0.02, high: value + 0.02, floor: 0.97, basis, requests },
    quality: 0.86,
    qualityMeasured: true,
  });
  const shown = (...reports: object[]) => {
    const { figures, finding } = judge({ routers: reports.map((report, at) => reporting(`pod-${at}`, report)) }, spec);
    return { ...figures, condition: finding('QualityHeld') };
  };

  it.each([
    [0.995, 'Held', 'True'],
    [0.96, 'Unproven', 'Unknown'],
    [0.82, 'Missed', 'False'],
  ])('of %d is the Quality column, and makes QualityHeld %s', (value, verdict, status) => {
    expect(shown(served(value))).toMatchObject({
      quality: value,
      servedQuality: { value, verdict, basis: 'Reviewed' },
      condition: { status, reason: verdict, message: expect.stringContaining('floor of 97% ') },
    });
  });

  it('weighs routers by their requests, and passes over those that give no sound figure', () => {
    expect(shown(served(1, 100), served(0.8, 300, 'Judged'), served(NaN), {}).servedQuality).toEqual({
      value: 0.85,
      low: 0.83,
      high: 0.87,
      basis: 'Judged',
      verdict: 'Missed',
    });
  });

  it('is not held while one small workload misses its own floor', () => {
    const workloads = [
      { name: 'legal', queued: 2, ...served(0.8, 5), firstToken: { met: 1, total: 4 } },
      { name: 'forged' },
    ];
    const routers = ['a', 'b'].map((pod) => reporting(pod, { ...served(0.995), workloads }));
    const { figures, finding } = judge({ routers }, { ...spec, workloads: [{ name: 'legal', models: ['law'] }] });
    expect(finding('QualityHeld')).toMatchObject({
      status: 'False',
      message: expect.stringMatching(/^Workload legal: .* 80.0% /),
    });
    expect(figures.workloads).toMatchObject([
      { name: 'legal', queued: 4, firstTokenMet: 0.25, servedQuality: { verdict: 'Missed' } },
      { name: 'default', queued: 0 },
    ]);
  });

  it('is never replaced by an average of grades', () => {
    expect(shown({ quality: 0.86, qualityMeasured: true })).toMatchObject({
      quality: undefined,
      condition: { status: 'Unknown', reason: 'NotMeasured' },
    });
  });
});

it("compares a rollout's sides over the routers that serve its present share", () => {
  const side = (requests: number, value: number) => ({
    requests,
    grades: 0,
    seconds: { value, low: value - 1, high: value + 1 },
  });
  const router = (share: number, requests: number, seconds: number) =>
    reporting(`pod-${requests}`, { rollout: { share, routed: side(requests, seconds), reference: side(1, 5) } });
  const routers = [router(0.1, 10, 2), router(0.1, 30, 6), router(0.05, 900, 50)];
  const spec = { objective: { qualityFloor: { relative: 0.97, reference: 'a' } }, rollout: { share: 0.1 } };
  expect(judge({ routers }, spec).figures.rollout).toEqual({ share: 0.1, routed: side(40, 5), reference: side(2, 5) });
  expect(judge({ routers }, spec, { redis: { url: 'redis://redis' } }).figures.rollout?.routed.requests).toBe(30);
});

it('is Ready with a pool that was given back, and not while one that is wanted has no pod', () => {
  const capacity = { usdPerReplicaHour: 2, requestsPerReplica: 8, autoscaling: { min: 0, max: 5 } };
  const config = testConfig({ own: { url: undefined, service: { name: 'own', port: 80 }, capacity } });
  const ready = (desiredReplicas: number) =>
    judge(
      { routers: [reporting('a', { servers: [{ name: 'own', desiredReplicas, isSettled: true }] })] },
      {},
      { config },
    ).finding('Ready')?.reason;
  expect([ready(0), ready(1)]).toEqual(['Serving', 'NoReadyBackend']);
});

it('says which promises lack Redis, and says nothing when there are none', () => {
  const shared = (policy: object) => judge({ routers: [reporting('a')] }, policy).finding('StateShared');
  expect(shared({})).toBeUndefined();
  expect(shared({ budget: { usd: 1 } })).toMatchObject({
    status: 'False',
    reason: 'NoRedis',
    message: expect.stringMatching(/to share the budget through.*redis.enabled=true/),
  });
});
