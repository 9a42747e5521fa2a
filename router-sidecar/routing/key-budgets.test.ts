import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

// A completed request uses 200 tokens, so at a price of 1 it costs this much.
const USD = 200e-6;
const RED = { payer: 'red', caller: 'red', maxOutputTokens: 100 };
const BLUE = { payer: 'blue', caller: 'blue', maxOutputTokens: 100 };
const KEY_SPENT = { code: 'budget_exhausted', message: expect.stringMatching(/this key's budget .* renews at/) };

const policyWith = (perKey: object, budget: object = {}) => ({
  budget: { usd: 1000, perKey, ...budget },
  router: { clientKeysSecretRef: { name: 'callers' } },
});
const start = (perKey: object, routers = 2, budget: object = {}) =>
  TestFleet.start({ only: {} }, policyWith(perKey, budget), routers);

/** Each key's spend, in requests. */
const spendOf = (core: TestFleet['core']) =>
  Object.fromEntries(core.status().keys!.map(({ name, spentUsd }) => [name, Number((spentUsd / USD).toFixed(6))]));

describe("a key's budget", () => {
  it('is held across routers, leaves other keys alone, and renews', async () => {
    const fleet = await start({ usd: 2.2 * USD }, 3, { per: '10s' });
    for (const core of fleet.routers.slice(1)) await fleet.serve(RED, core);
    await fleet.clock.advance(1000);
    await expect(fleet.serve(RED)).rejects.toMatchObject({ ...KEY_SPENT, details: { retryAfterMs: 8500 } });
    await fleet.serve(BLUE);
    await fleet.clock.advance(1000);
    expect(fleet.routers.map(spendOf)).toEqual(Array(3).fill({ red: 2, blue: 1 }));
    expect(fleet.troubles()).toEqual([]);
    await fleet.clock.advance(8000);
    expect(await fleet.serve(RED)).toBe('only');
  });

  it('takes an override, and says when one names no key', async () => {
    const fleet = await start({ usd: 1, overrides: { red: 0, gone: 5 } });
    fleet.keyNames.push('constructor');
    await fleet.reconfigure();
    await expect(fleet.serve(RED)).rejects.toMatchObject(KEY_SPENT);
    expect(await fleet.serve(BLUE)).toBe('only');
    const { keys, troubles } = fleet.core.status();
    expect(keys!.map(({ budgetUsd }) => budgetUsd)).toEqual([0, 1, 1]);
    expect(troubles).toMatchObject([{ reason: 'UnknownKey', message: expect.stringContaining('names gone,') }]);
  });

  it("lies inside the policy's", async () => {
    const fleet = await start({ usd: 1 }, 1, { usd: 1.2 * USD });
    await fleet.serve(RED);
    await expect(fleet.serve(BLUE)).rejects.toThrow('what is left of the budget');
  });

  it('caps an answer at what the key has left', async () => {
    const fleet = await start({ usd: 150.5e-6 });
    expect((await fleet.core.decide(request({ payer: 'red' }))).outputCap).toBe(50);
  });

  it.each([
    ['up', 10],
    ['down', 9],
  ] as const)('is never passed by a burst across routers, with the store %s', async (mode, served) => {
    const fleet = await start({ usd: 10.5 * USD }, 3);
    fleet.store.mode = mode;
    await fleet.clock.advance(1000);
    const calls = Array.from({ length: 60 }, (_, index) => watch(fleet.routers[index % 3].decide(request(RED))));
    await fleet.clock.advance(500);
    for (const { decision } of calls) decision?.settle(COMPLETED);
    fleet.store.recover();
    await fleet.clock.advance(5000);
    expect(calls.filter(({ refusal }) => refusal?.code === 'budget_exhausted')).toHaveLength(60 - served);
    expect(spendOf(fleet.core)).toEqual({ red: served, blue: 0 });
  });

  it('sends a spent key to the cheapest backend when told to', async () => {
    const pair = { cheap: { price: 0.1, expected: { quality: 0.1 } }, dear: { price: 1, expected: { quality: 0.9 } } };
    const fleet = await TestFleet.start(pair, policyWith({ usd: 1, overrides: { red: 0 } }, { whenSpent: 'Cheapest' }));
    expect([await fleet.serve(RED), await fleet.serve(BLUE)]).toEqual(['cheap', 'dear']);
  });

  it.each([0, 1])('is charged, and freed, by a report to router %d', async (router) => {
    const fleet = await start({ usd: 1.5 * USD });
    const decision = await fleet.core.decide(request(RED));
    await decision.detach();
    await fleet.routers[router].report(decision.id, { ...COMPLETED, usage: { inputTokens: 50, outputTokens: 0 } });
    await fleet.clock.advance(1000);
    expect(fleet.routers.map(spendOf)).toEqual(Array(2).fill({ red: 0.25, blue: 0 }));
    expect(await fleet.serve(RED)).toBe('only');
  });

  it('keeps its spend through an edit of the period, even for a router that starts afterwards', async () => {
    const perKey = { usd: 2.2 * USD };
    const fleet = await start(perKey, 1, { per: '1h' });
    await fleet.serve(RED);
    await fleet.reconfigure(undefined, policyWith(perKey, { per: '24h' }));
    await fleet.serve(RED);
    await fleet.clock.advance(1000);
    const late = await fleet.addRouter();
    expect(spendOf(late)).toEqual({ red: 2, blue: 0 });
    await expect(fleet.serve(RED, late)).rejects.toMatchObject(KEY_SPENT);
  });

  it('is put back in a store that was wiped', async () => {
    const fleet = await start({ usd: 2.2 * USD });
    for (const core of fleet.routers) await fleet.serve(RED, core);
    await fleet.clock.advance(1000);
    fleet.store.wipe();
    await fleet.clock.advance(5000);
    const late = await fleet.addRouter();
    expect(spendOf(late)).toEqual({ red: 2, blue: 0 });
    await expect(fleet.serve(RED, late)).rejects.toMatchObject(KEY_SPENT);
  });
});

describe("one key's shortage", () => {
  it('is refused at once, and not queued ahead of others', async () => {
    const fleet = await start({ usd: 1.5 * USD }, 1);
    await fleet.core.decide(request(RED));
    const [red, blue] = [RED, BLUE].map((key) => watch(fleet.core.decide(request(key))));
    await fleet.clock.advance(1);
    expect(red.refusal.message).toMatch(/this key's budget .* is reserved/);
    expect(blue.decision).toBeDefined();
  });

  it('reads no idle keys, yet knows what each has spent, even after the store loses it', async () => {
    const fleet = new TestFleet({ only: {} }, policyWith({ usd: 1 }));
    fleet.keyNames = [...Array.from({ length: 200 }, (_, at) => `idle${at}`), 'red'];
    const [first, second] = [await fleet.addRouter(), await fleet.addRouter()];
    await fleet.serve(RED, first);
    await fleet.clock.advance(8000);
    const exchanges = jest.spyOn(fleet.store.inner, 'exchange');
    await fleet.clock.advance(1000);
    expect(exchanges.mock.calls.map(([{ pools }]) => pools.some((pool) => pool.includes(':key:')))).toEqual(
      Array(8).fill(false),
    );
    expect(spendOf(second).red).toBe(1);
    fleet.store.wipe();
    await fleet.clock.advance(2000);
    expect(spendOf(await fleet.addRouter()).red).toBe(1);
  });

  // Red cannot pay for the dear backend: at all, or beside its request in flight.
  it.each([5, 10.5])('keeps nobody from a backend that it cannot pay for (%d)', async (requests) => {
    const backends = { cheap: { maxConcurrency: 1 }, dear: { price: 10, maxConcurrency: 8 } };
    const policy = policyWith({ usd: 1, overrides: { red: requests * USD } });
    const fleet = await TestFleet.start(backends, policy);
    // With a thinking budget, an answer cannot be cut short to fit the money.
    const red = { ...RED, thinkingTokens: 90 };
    const first = await fleet.core.decide(request({ ...red, pinned: 'cheap' }));
    const queued: ReturnType<typeof watch>[] = [];
    for (const key of [red, red, BLUE]) {
      queued.push(watch(fleet.core.decide(request(key))));
      await fleet.clock.advance(100);
    }
    expect(queued.map(({ decision, refusal }) => refusal ?? decision?.backend.name)).toEqual([
      undefined,
      undefined,
      'dear',
    ]);
    first.settle({ result: 'cancelled', usage: { inputTokens: 150, outputTokens: 0 } });
    await fleet.clock.advance(100);
    expect(queued[0].decision?.backend.name).toBe('cheap');
  });
});
