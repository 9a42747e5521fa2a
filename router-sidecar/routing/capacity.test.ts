// Replicas that are paid for by the hour: where requests go, how many replicas are wanted, and what is billed.
import { COMPLETED, request, TestFleet, USAGE, watch } from './fleet.fixture';

const HOURLY = { usdPerReplicaHour: 3.6, requestsPerReplica: 4 };
const FLOOR = { objective: { qualityFloor: { relative: 0.97, reference: 'own' } } };
/** An answer of `USAGE` takes a second, and so a quarter of a replica-second. This token price costs the same. */
const AT_PAR = 1.25;

const own = (pods, autoscaling?, more = {}) => ({
  pods,
  url: undefined,
  service: { name: 'own', port: 80 },
  capacity: { ...HOURLY, autoscaling: autoscaling && { min: 0, max: 20, startup: '10s', ...autoscaling } },
  expected: { quality: 0.8, tokensPerSecond: 100, outputTokens: 100 },
  ...more,
});
const api = (price, quality = 0.8, more = {}) => ({ price, expected: { quality, outputTokens: 100 }, ...more });
const poolOf = (core, name = 'own') => core.status().servers.find((server) => server.name === name);

async function hold(fleet, count, fields = {}) {
  const decisions = [];
  while (decisions.length < count) decisions.push(await fleet.core.decide(request(fields)));
  return decisions;
}
const backendsOf = (decisions) => decisions.map(({ backend }) => backend.name).join(' ');

/** One-second requests at an even pace, over the routers in turn. Gives how many each backend served. */
async function load(fleet, perSecond, seconds, fields = {}) {
  const served = {};
  for (let sent = 0; sent < perSecond * seconds; sent++) {
    const count = (name) => (served[name] = (served[name] ?? 0) + 1);
    void fleet.routers[sent % fleet.routers.length].decide(request(fields)).then(
      (decision) => (count(decision.backend.name), fleet.clock.after(1000, () => decision.settle(COMPLETED))),
      () => count('refused'),
    );
    await fleet.clock.advance(1000 / perSecond);
  }
  return served as Record<string, number>;
}

describe('where requests go', () => {
  test.each([
    ['a floor', FLOOR, undefined],
    ['a tradeoff', {}, undefined],
    ['a floor, with autoscaling', FLOOR, {}],
  ])('under %s, running replicas fill before a cheaper API is paid', async (_, policy, autoscaling) => {
    const fleet = await TestFleet.start({ own: own(1, autoscaling), api: api(0.01) }, policy);
    expect(backendsOf(await hold(fleet, 6))).toBe('own own own own api api');
  });

  it('follows the ready pods with its limit', async () => {
    const fleet = await TestFleet.start({ own: own(1), api: api(1) }, FLOOR);
    await hold(fleet, 4);
    await fleet.reconfigure({ own: own(2), api: api(1) });
    expect(backendsOf(await hold(fleet, 5))).toBe('own own own own api');
  });

  it('gives up no quality while the reference has room that is paid for', async () => {
    const small = { ...own(1), expected: { quality: 0.79, tokensPerSecond: 1000 } };
    const fleet = await TestFleet.start({ own: own(1), small, api: api(0.01, 0.79) }, FLOOR);
    expect(backendsOf(await hold(fleet, 9))).toBe('own own own own small small small small api');
  });

  it('does not fill free replicas that would break the floor', async () => {
    const floor = { objective: { qualityFloor: { relative: 0.99, reference: 'api' } } };
    const fleet = await TestFleet.start(
      { own: own(1, undefined, { expected: { quality: 0.3 } }), api: api(0.01) },
      floor,
    );
    expect(await load(fleet, 2, 30)).toEqual({ api: 60 });
  });

  it('overflows to a dearer backend that keeps the floor before one that does not', async () => {
    const pool = { own: api(10, 0.8, { maxConcurrency: 2 }), bad: api(0.1, 0.1), dear: api(1000) };
    const fleet = await TestFleet.start(pool, { objective: { qualityFloor: { relative: 1, reference: 'own' } } });
    const served = await load(fleet, 10, 30);
    expect(served).toEqual({ own: expect.any(Number), dear: expect.any(Number) });
  });

  it('sends callers elsewhere while a pool has no pods', async () => {
    const fleet = await TestFleet.start({ own: own(0, {}), api: api(100) }, FLOOR);
    expect([await fleet.serve(), (await fleet.core.explain(request())).chosen]).toEqual(['api', 'api']);
  });

  it('has callers wait for the first pod, or tells them when to come back', async () => {
    const fleet = await TestFleet.start({ own: own(0, { startup: '2m' }) }, { latency: { maxWait: '20s' } });
    const early = watch(fleet.core.decide(request()));
    await fleet.clock.advance(15_000);
    const late = watch(fleet.core.decide(request()));
    await fleet.clock.advance(10_000);
    expect(early.refusal).toMatchObject({
      code: 'capacity_exhausted',
      message: expect.stringContaining('is starting'),
    });
    expect(early.refusal.details.retryAfterMs).toBeGreaterThanOrEqual(30_000);
    await fleet.reconfigure({ own: own(1, { startup: '2m' }) });
    await fleet.clock.advance(500);
    expect(late.decision.endpoint.address).toBe('own-0:80');
  });

  it('lets nothing through to a pool with no pods while the store is away', async () => {
    const fleet = await TestFleet.start({ own: own(0, {}) }, { latency: { maxWait: '0s' } });
    fleet.store.mode = 'down';
    await fleet.clock.advance(3000);
    await expect(fleet.core.decide(request())).rejects.toMatchObject({ code: 'capacity_exhausted' });
  });
});

describe('the replicas wanted', () => {
  it('count the work that overflowed, over all routers and policies', async () => {
    const fleet = await TestFleet.start({ own: own(1, {}), api: api(2 * AT_PAR) }, FLOOR, 2);
    await fleet.addRouter({}, 'other');
    const served = await load(fleet, 20, 25);
    expect(served.api).toBeGreaterThan(3 * served.own);
    expect(fleet.routers.map((core) => poolOf(core).desiredReplicas)).toEqual([5, 5, 5]);
  });

  it('count the later turns of conversations that overflowed', async () => {
    const fleet = await TestFleet.start({ own: own(0, {}), api: api(2 * AT_PAR) }, FLOOR);
    const opening = await fleet.core.decide(request());
    await opening.remember(['talk']);
    opening.settle(COMPLETED);
    await load(fleet, 8, 25, { continues: ['talk'] });
    expect(poolOf(fleet.core).desiredReplicas).toBe(2);
  });

  it('are the minimum when the API does the work for less', async () => {
    const fleet = await TestFleet.start({ own: own(3, { min: 1 }), api: api(0.8 * AT_PAR) }, FLOOR);
    await load(fleet, 20, 25);
    expect(poolOf(fleet.core)).toMatchObject({ desiredReplicas: 1, isSettled: true });
  });

  it('keep the floor when the only cheaper place would break it, up to the maximum', async () => {
    const fleet = await TestFleet.start({ own: own(1, { max: 4 }), bad: api(0.01, 0.1) }, FLOOR);
    await load(fleet, 20, 25);
    expect(poolOf(fleet.core).desiredReplicas).toBe(4);
  });

  it("take on what goes beyond the API's quota", async () => {
    const limited = api(1.1 * AT_PAR, 0.8, { rateLimit: { requestsPerMinute: 60 } });
    const fleet = await TestFleet.start({ own: own(5, {}), api: limited }, FLOOR);
    await load(fleet, 16, 25);
    expect(poolOf(fleet.core).desiredReplicas).toBeGreaterThanOrEqual(4);
  });

  it('are only those for the work that fixed replicas have no room for', async () => {
    const pool = { own: own(2), extra: own(1, {}), api: api(3 * AT_PAR) };
    const fleet = await TestFleet.start(pool, FLOOR);
    await load(fleet, 5, 25);
    expect(poolOf(fleet.core, 'extra').desiredReplicas).toBe(0);
    await load(fleet, 20, 25);
    expect([3, 4]).toContain(poolOf(fleet.core, 'extra').desiredReplicas);
  });

  test.each([{}, { pinned: 'own' }])('fall to none, and rise at the first request: %j', async (fields) => {
    const fleet = await TestFleet.start({ own: own(0, {}) }, {}, 2);
    await fleet.clock.advance(30_000);
    expect(poolOf(fleet.core).desiredReplicas).toBe(0);
    watch(fleet.routers[1].decide(request(fields)));
    await fleet.clock.advance(1500);
    expect(poolOf(fleet.core).desiredReplicas).toBe(1);
  });

  it('are never zero while unknown: after a start, or without the store', async () => {
    const fleet = await TestFleet.start({ own: own(3, {}), asleep: own(0, {}) });
    const desired = () => ['own', 'asleep'].map((name) => poolOf(fleet.core, name).desiredReplicas);
    expect(desired()).toEqual([3, undefined]);
    await fleet.clock.advance(30_000);
    expect(desired()).toEqual([0, 0]);
    fleet.store.mode = 'down';
    await fleet.clock.advance(60_000);
    expect(desired()).toEqual([3, undefined]);
    watch(fleet.core.decide(request({ pinned: 'asleep' })));
    await fleet.clock.advance(1500);
    expect(desired()).toEqual([3, 1]);
  });

  it('do not jump when the store comes back, full or empty', async () => {
    const fleet = await TestFleet.start({ own: own(3, {}) }, {}, 2);
    await load(fleet, 6, 40);
    const wanted = [];
    for (const change of [() => (fleet.store.mode = 'down'), () => fleet.store.recover(), () => fleet.store.wipe()]) {
      change();
      await load(fleet, 6, 20);
      wanted.push(poolOf(fleet.core).desiredReplicas);
    }
    expect(wanted).toEqual([3, 3, 3]);
  });

  it('say how many fixed replicas were needed', async () => {
    const fleet = await TestFleet.start({ own: own(8) });
    await load(fleet, 6, 70);
    await fleet.clock.advance(140_000);
    expect(poolOf(fleet.core)).toMatchObject({ readyReplicas: 8, desiredReplicas: 0, neededReplicas: 3 });
  });
});

describe('the bill', () => {
  it('counts idle hours once across routers, and shows no saving on fixed replicas', async () => {
    const twoGpus = own(2, undefined, { capacity: { ...HOURLY, gpusPerReplica: 2 } });
    const fleet = await TestFleet.start({ own: twoGpus, api: api(0.01) }, FLOOR, 3);
    const { api: overflowed } = await load(fleet, 20, 10);
    await fleet.clock.advance(90_000);
    const { spentUsd, baselineUsd, servers } = fleet.core.status();
    expect([servers[0].billedUsd / 0.2, 9 * servers[0].gpuHours]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
    expect(spentUsd - baselineUsd).toBeCloseTo(overflowed * 200 * 1e-8, 9);
    expect(fleet.settlements.every(({ costUsd, baselineUsd }) => costUsd === baselineUsd)).toBe(true);
  });

  it('sets the replicas against an API that is the reference', async () => {
    const floor = { objective: { qualityFloor: { relative: 0.9, reference: 'api' } } };
    const fleet = await TestFleet.start({ own: own(1), api: api(10) }, floor);
    await load(fleet, 2, 50);
    await fleet.clock.advance(50_000);
    const { spentUsd, baselineUsd } = fleet.core.status();
    expect([spentUsd, baselineUsd]).toEqual([expect.closeTo(0.1, 2), expect.closeTo(100 * 200 * 1e-5, 3)]);
  });

  it('includes the start-up of each pod that comes', async () => {
    const fleet = await TestFleet.start({ own: own(0, { startup: '100s' }) });
    await fleet.reconfigure({ own: own(2, { startup: '100s' }) });
    expect(poolOf(fleet.core).billedUsd).toBeCloseTo(0.2);
  });

  it('leaves replicas out of a budget, so that they serve when it is spent', async () => {
    const budget = { usd: 0, per: '24h', whenSpent: 'Reject' };
    const fleet = await TestFleet.start({ own: own(1, {}), api: api(0.01) }, { ...FLOOR, budget });
    expect(await load(fleet, 2, 25)).toEqual({ own: 50 });
    expect(poolOf(fleet.core).desiredReplicas).toBe(1);
  });
});

describe("a provider's quota", () => {
  it('holds across routers, and the rest overflows', async () => {
    const pool = { first: api(1, 0.8, { rateLimit: { requestsPerMinute: 60 } }), second: api(10) };
    const { first, second } = await load(await TestFleet.start(pool, {}, 3), 5, 50);
    expect([first >= 57 && first <= 63, first + second]).toEqual([true, 250]);
  });

  test.each([
    ['what was used', {}, 10],
    ["the caller's cap, as OpenAI does", { maxOutputTokens: 400 }, 4],
    ['what was used, as Anthropic does', { maxOutputTokens: 200, api: 'messages' }, 10],
  ])('counts %s', async (_, fields, served) => {
    const tokensPerMinute = 10.5 * (USAGE.inputTokens + USAGE.outputTokens);
    const pool = { first: api(1, 0.8, { rateLimit: { tokensPerMinute } }), second: api(10) };
    expect((await load(await TestFleet.start(pool), 0.5, 40, fields)).first).toBe(served);
  });

  it('has callers wait for room when there is nowhere else, or tells them when to come back', async () => {
    const only = api(1, 0.8, { rateLimit: { requestsPerMinute: 1 } });
    const fleet = await TestFleet.start({ only }, { latency: { maxWait: '20s' } });
    await fleet.serve();
    const early = watch(fleet.core.decide(request()));
    await fleet.clock.advance(50_000);
    expect(early.refusal.message).toContain('rateLimit');
    expect(Math.abs(early.refusal.details.retryAfterMs - 40_000)).toBeLessThan(2500);
    const late = watch(fleet.core.decide(request()));
    await fleet.clock.advance(13_000);
    expect(late.decision.backend.name).toBe('only');
  });
});
