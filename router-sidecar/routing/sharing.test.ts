import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';
import { describeRecords } from '../quality/feedback/describe-state';
import { policyPrefix } from '../state/keys';

const PREFIX = policyPrefix('chat');
const stored = async (fleet: TestFleet, kind: string) =>
  [...(await fleet.store.inner.readRecords(`${PREFIX}${kind}:`))].map(([, values]) => [...values]);

/** Each router serves and grades one request. */
async function teach(fleet: TestFleet, quality = 1) {
  for (const core of fleet.routers) {
    const decision = await core.decide(request());
    decision.settle(COMPLETED);
    await core.feedback(decision.id, { quality });
  }
}

describe('shared state', () => {
  it('sums to the same matrices over three routers as in one', async () => {
    const learned = async (routers: number) => {
      const fleet = await TestFleet.start({ only: {} }, {}, routers);
      await fleet.stream(
        90,
        (_, index) => (index % 7) / 7,
        (index) => `Question ${index} ${'why '.repeat(index % 5)}`,
      );
      await fleet.clock.advance(1000);
      return (await stored(fleet, 'quality'))[0];
    };
    const [one, three] = [await learned(1), await learned(3)];
    expect(one[0]).toBe(90);
    expect(Math.max(...one.map((value, index) => Math.abs(value - three[index])))).toBeLessThan(1e-9);
  });

  it('is flushed on close, and is there for a new router along with old decisions', async () => {
    const fleet = await TestFleet.start({ only: {} });
    await teach(fleet);
    const { id } = await fleet.core.decide(request());
    await fleet.core.close();
    const next = await fleet.addRouter();
    expect(next.status().backends[0].evidence).toBe(1);
    await next.feedback(id, { good: true });
    expect(next.status().backends[0].evidence).toBe(2);
  });

  it.each(['down', 'frozen', 'deaf'] as const)('counts everything once after the store was %s', async (mode) => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 9 } }, { budget: { usd: 1 } }, 3);
    await teach(fleet);
    await fleet.clock.advance(10);
    fleet.store.mode = mode;
    await fleet.clock.advance(3000);
    expect(fleet.troubles()).toEqual(['StoreUnavailable']);
    for (let round = 0; round < 3; round++) {
      await teach(fleet);
      await fleet.clock.advance(2000);
    }
    fleet.store.recover();
    await fleet.clock.advance(3000);
    for (const core of fleet.routers) {
      expect(core.status()).toMatchObject({ troubles: [], backends: [{ evidence: 12, fleetInFlight: 0 }] });
      expect(core.status().spentUsd).toBeCloseTo(12 * 200e-6, 9);
    }
  });

  it('serves the request that finds the store frozen, and frees what the store grants late', async () => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, { latency: { maxWait: '0s' } });
    fleet.store.mode = 'frozen';
    const first = watch(fleet.core.decide(request()));
    await fleet.clock.advance(1100);
    first.decision!.settle(COMPLETED);
    fleet.store.recover();
    await fleet.clock.advance(2000);
    expect([await fleet.serve(), fleet.troubles()]).toEqual(['only', []]);
  });

  it.each([
    ['limit', { maxConcurrency: 7 }, {}],
    ['budget', {}, { budget: { usd: 7 * 200e-6 } }],
  ])('keeps each router to its share of a %s while the store is away, and just after', async (_, backend, policy) => {
    const fleet = await TestFleet.start({ only: backend }, policy, 3);
    fleet.store.mode = 'down';
    const calls = Array.from({ length: 30 }, (_, index) =>
      watch(fleet.routers[index % 3].decide(request({ maxOutputTokens: 100 }))),
    );
    await fleet.clock.advance(2000);
    expect(calls.filter(({ decision }) => decision)).toHaveLength(6);
    fleet.store.wipe();
    fleet.store.recover();
    await fleet.clock.advance(10_000);
    expect(calls.filter(({ decision }) => decision).length).toBeLessThanOrEqual(7);
  });

  it('starts without a store, and shares once there is one', async () => {
    const fleet = new TestFleet({ only: { maxConcurrency: 4 } });
    fleet.store.mode = 'down';
    const [first, second] = [await fleet.addRouter(), await fleet.addRouter()];
    await teach(fleet);
    const { id } = await first.decide(request());
    await first.feedback(id, { good: true });
    await expect(second.feedback(id, { good: true })).rejects.toMatchObject({ code: 'not_ready' });
    fleet.store.recover();
    await fleet.clock.advance(1000);
    expect(second.status().backends[0].evidence).toBe(3);
    await expect(second.feedback(id, { good: true })).rejects.toMatchObject({ code: 'duplicate_feedback' });
  });

  it('is put back once when the store loses it, but not when someone resets it', async () => {
    const fleet = await TestFleet.start({ only: {} }, { budget: { usd: 1 } }, 3);
    await teach(fleet);
    await fleet.clock.advance(1000);
    fleet.store.wipe();
    await teach(fleet);
    await fleet.clock.advance(2000);
    for (const core of [...fleet.routers, await fleet.addRouter()]) {
      expect(core.status().backends[0].evidence).toBe(6);
      expect(core.status().spentUsd).toBeCloseTo(6 * 200e-6, 9);
    }
    await fleet.store.inner.replaceRecords(PREFIX, new Map());
    await fleet.clock.advance(1000);
    expect(fleet.core.status().backends[0].evidence).toBe(0);
  });

  it.each([
    ['NaN', (values: Float64Array) => values.fill(NaN, 1)],
    ['the wrong shape', (values: Float64Array) => values.slice(1)],
    ['no possible sum', (values: Float64Array) => values.fill(-1e6, 1)],
  ])('sets aside records that hold %s, and goes on from the prior', async (_, spoil) => {
    const fleet = await TestFleet.start({ only: { expected: { quality: 0.7 } } }, { preset: 'omnirouter' });
    await teach(fleet, 0);
    await fleet.clock.advance(1000);
    const records = await fleet.store.inner.readRecords(PREFIX);
    await fleet.store.inner.replaceRecords(PREFIX, new Map([...records].map(([key, values]) => [key, spoil(values)])));
    await fleet.clock.advance(1500);
    expect((await fleet.core.decide(request())).forecast.quality).toBeCloseTo(0.7);
    await fleet.clock.advance(1000);
    expect(fleet.troubles()).toContain('StateSetAside');

    await teach(fleet);
    await fleet.clock.advance(1000);
    const quality = describeRecords(await fleet.store.inner.readRecords(PREFIX)).filter(
      ({ kind }) => kind === 'quality',
    );
    expect(quality).toMatchObject([{ backend: 'only', valid: true, weight: 1, mean: 0.5 }, { valid: false }]);
  });

  it('holds no text of prompts or conversations', async () => {
    const fleet = await TestFleet.start({ only: {} });
    const putNotes = jest.spyOn(fleet.store.inner, 'putNotes');
    await (await fleet.core.decide(request({ text: 'secret words' }))).remember(['secret session']);
    expect(putNotes).toHaveBeenCalled();
    expect(JSON.stringify(putNotes.mock.calls)).not.toContain('secret');
  });
});
