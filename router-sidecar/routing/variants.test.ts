import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

const effort = (reasoning_effort: string) => ({ variantOf: 'oss', request: { body: { reasoning_effort } } });
const poolOf = (server = {}) => ({ oss: server, low: effort('low'), high: effort('high') });
const statusOf = (fleet: TestFleet, name: string, router = 0) =>
  fleet.routers[router].status().backends.find((backend) => backend.name === name)!;

describe('variants', () => {
  it("share their server's slots across routers, and wait in one queue", async () => {
    const fleet = await TestFleet.start(poolOf({ maxConcurrency: 2 }), {}, 2);
    const first = await fleet.routers[0].decide(request({ pinned: 'low' }));
    await fleet.routers[1].decide(request({ pinned: 'high' }));
    const waiting = ['oss', 'low'].map((pinned) => watch(fleet.core.decide(request({ pinned }))));
    await fleet.clock.advance(500);
    expect([statusOf(fleet, 'oss').fleetInFlight, fleet.core.status().queued]).toEqual([2, 2]);
    first.settle(COMPLETED);
    await fleet.clock.advance(500);
    expect(waiting.map(({ decision }) => decision?.backend.name)).toEqual(['oss', undefined]);
  });

  it("free their server's slot when another router hears the report", async () => {
    const fleet = await TestFleet.start(poolOf({ maxConcurrency: 1 }), { latency: { maxWait: '0s' } }, 2);
    const decision = await fleet.core.decide(request({ pinned: 'low' }));
    await decision.detach();
    await expect(fleet.serve({ pinned: 'high' })).rejects.toMatchObject({ code: 'capacity_exhausted' });
    await fleet.routers[1].report(decision.id, COMPLETED);
    expect(await fleet.serve({ pinned: 'high' }, fleet.routers[1])).toBe('high');
  });

  it("share their server's pause", async () => {
    const fleet = await TestFleet.start(poolOf());
    await (await fleet.core.decide(request({ pinned: 'low' }))).failOver({ kind: 'busy', retryAfterMs: 60_000 });
    await expect(fleet.serve({ pinned: 'high' })).rejects.toMatchObject({ code: 'capacity_exhausted' });
  });

  it.each([
    ['fault', 'other'],
    ['unsupported', 'oss'],
  ] as const)('fail over, after a failure of the kind %s, to %s', async (kind, next) => {
    const fleet = await TestFleet.start({
      oss: { price: 2 },
      low: { ...effort('low'), price: 1 },
      other: { price: 9 },
    });
    const decision = await fleet.core.decide(request());
    expect(decision.backend.name).toBe('low');
    await decision.failOver({ kind });
    expect(decision.backend.name).toBe(next);
  });

  it('are graded and priced apart, and logged under their own names', async () => {
    const fleet = await TestFleet.start({ oss: { price: 2 }, low: { ...effort('low'), price: 1 } });
    for (const pinned of ['oss', 'low']) await fleet.serve({ pinned });
    await fleet.core.feedback(fleet.settlements[1].id, { quality: 0 });
    await fleet.clock.advance(1000);
    expect([statusOf(fleet, 'oss').evidence, statusOf(fleet, 'low').evidence]).toEqual([0, 1]);
    expect(fleet.settlements.map(({ model, costUsd }) => [model, costUsd])).toEqual([
      ['oss', expect.closeTo(400e-6, 9)],
      ['low', expect.closeTo(200e-6, 9)],
    ]);
  });
});

describe("a backend's fingerprint", () => {
  const [french, german] = ['French', 'German'].map((system) => ({ promptAdaptor: { system } }));
  async function graded(backends: object, pinned = 'a') {
    const fleet = await TestFleet.start(backends);
    await fleet.serve({ pinned });
    await fleet.core.feedback(fleet.settlements[0].id, { quality: 1 });
    await fleet.clock.advance(1000);
    return fleet;
  }
  async function evidenceAfter(fleet: TestFleet, backends: object) {
    await fleet.reconfigure(backends);
    return statusOf(fleet, 'a').evidence;
  }

  it('follows each edit of the adaptor, and its undoing', async () => {
    const fleet = await graded({ a: french });
    const evidence = [];
    for (const a of [german, {}, french]) evidence.push(await evidenceAfter(fleet, { a }));
    expect(evidence).toEqual([0, 0, 1]);
  });

  it('ignores the order of the fields of an override', async () => {
    const fleet = await graded({ a: { request: { body: { x: 1, y: { p: 1, q: 2 } } } } });
    expect(await evidenceAfter(fleet, { a: { request: { body: { y: { q: 2, p: 1 }, x: 1 } } } })).toBe(1);
  });

  it('changes with the model under a LoRA adapter', async () => {
    const a = { variantOf: 'base', model: 'sql' };
    expect(await evidenceAfter(await graded({ a, base: { model: 'v1' } }), { a, base: { model: 'v2' } })).toBe(0);
  });

  it('opens state that does not say which adaptor it was learned under', async () => {
    const fleet = await graded({ a: french });
    const records = [...(await fleet.store.inner.readRecords('v1:policy:chat:'))];
    const released = records.filter(([key]) => !key.includes(':adaptor:'));
    expect(released).toHaveLength(records.length - 1);
    const upgraded = new TestFleet({ a: french });
    await upgraded.store.inner.replaceRecords('v1:policy:chat:', new Map(released));
    await upgraded.addRouter();
    expect(statusOf(upgraded, 'a').evidence).toBe(1);
  });

  it.each(['up', 'down'] as const)(
    'is right in a router that starts after the edit, with the store %s',
    async (mode) => {
      const fleet = await graded({ a: french });
      await fleet.reconfigure({ a: german });
      fleet.store.mode = mode;
      await fleet.addRouter();
      fleet.store.recover();
      await fleet.clock.advance(5000);
      expect(statusOf(fleet, 'a', 1).evidence).toBe(0);
    },
  );
});
