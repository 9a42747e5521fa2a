import { readFileSync } from 'node:fs';
import { packagePath } from '../../proto/package-path';
import { COMPLETED, request, TestFleet, watch } from './fleet.fixture';

const USD = 200e-6;
const HOUR_MS = 3_600_000;
const A = { url: 'http://one/v1', model: 'v1', maxConcurrency: 1 };
const POLICY = { budget: { usd: 1 }, latency: { maxWait: '0s' }, retry: { maxAttempts: 1 } };

class EditedFleet extends TestFleet {
  async edit(a: object, policy: object = {}, { key = 'first', model = this.model } = {}) {
    const config = new TestFleet({ a: { ...A, ...a } }, { ...POLICY, ...policy }).config();
    for (const core of this.routers) await core.configure(config, model, undefined, { a: key });
  }
}

async function start(routers = 1) {
  const fleet = new EditedFleet({ a: A }, POLICY);
  for (let count = 0; count < routers; count++) await fleet.addRouter();
  await fleet.edit({});
  await fleet.clock.advance(500);
  return fleet;
}

/** By the first column of the table in docs/architecture.md. */
const EDITS: Record<string, (fleet: EditedFleet) => Promise<unknown>> = {
  'Price, window, capabilities, timeouts': (fleet) =>
    fleet.edit({ price: 5, contextWindow: 9000, capabilities: ['tools'], timeouts: { response: '90s' } }),
  'Pods come or go': (fleet) => fleet.edit({ pods: 2 }),
  '`maxConcurrency`': (fleet) => fleet.edit({ maxConcurrency: 2 }),
  'API key': (fleet) => fleet.edit({}, {}, { key: 'second' }),
  '`url` or `service`': (fleet) => fleet.edit({ url: 'http://two/v1' }),
  '`model`': (fleet) => fleet.edit({ model: 'v2' }),
  '`promptAdaptor`': (fleet) => fleet.edit({ promptAdaptor: { system: 'Answer in French' } }),
  '`request`': (fleet) => fleet.edit({ request: { body: { reasoning_effort: 'low' } } }),
  'Removed, then added as it was': (fleet) => fleet.reconfigure({ b: {} }).then(() => fleet.edit({})),
  'Removed, then added with another URL and model': (fleet) =>
    fleet.reconfigure({ b: {} }).then(() => fleet.edit({ url: 'http://two/v1', model: 'v2' })),
  'Trained model or encoder': (fleet) => fleet.edit({}, {}, { model: { ...fleet.model, fingerprint: 'another' } }),
  'Objective or latency': (fleet) =>
    fleet.edit({}, { objective: { qualityFloor: { target: 0.6 } }, latency: { maxWait: '0s', maxQueued: 5 } }),
  "Budget's amount or period": (fleet) => fleet.edit({}, { budget: { usd: 2, per: '1h' } }),
};

describe('the table of edits', () => {
  const table = /^\| Edit .*\n.*\n((?:\|.*\n)+)/m.exec(
    readFileSync(packagePath('docs', 'architecture.md'), 'utf8'),
  )![1];
  const rows = table.match(/.+/g)!.map((row) => row.split(/ *\| */).slice(1, -1));

  it('has a test for each row', () => expect(rows.map(([edit]) => edit)).toEqual(Object.keys(EDITS)));

  it.each(rows)('%s: health %s, speed %s, learning %s, slots %s, spend %s', async (edit, ...expected) => {
    /** Leaves a mark, makes the edit, and looks for the mark. */
    const fate = async (mark: (fleet: TestFleet) => Promise<unknown>, isThere: (fleet: TestFleet) => unknown) => {
      const fleet = await start();
      expect(await isThere(await start())).toBe(false);
      await mark(fleet);
      await fleet.clock.advance(500);
      await EDITS[edit](fleet);
      await fleet.clock.advance(500);
      return (await isThere(fleet)) ? 'kept' : 'reset';
    };
    const decide = ({ core }: TestFleet) => core.decide(request());
    const answerSlowly = async (fleet: TestFleet) => {
      const decision = await decide(fleet);
      await fleet.clock.advance(50_000);
      decision.settle(COMPLETED);
      await fleet.core.feedback(decision.id, { good: true });
    };
    const pause = async (fleet: TestFleet) => (await decide(fleet)).failOver({ kind: 'busy', retryAfterMs: 60_000 });
    const isRefused = (fleet: TestFleet) => decide(fleet).then(() => false, Boolean);
    const isOneShort = async (fleet: TestFleet) => {
      const { maxConcurrency } = (await decide(fleet).catch(() => undefined))?.backend ?? {};
      return maxConcurrency === undefined || (maxConcurrency === 2 && isRefused(fleet));
    };
    expect([
      await fate(pause, isRefused),
      await fate(answerSlowly, ({ core }) => core.status().backends[0].waitSeconds > 30),
      await fate(answerSlowly, ({ core }) => core.status().backends[0].evidence === 1),
      await fate(decide, isOneShort),
      await fate(answerSlowly, ({ core }) => Math.abs(core.status().spentUsd - USD) < 1e-12),
    ]).toEqual(expected);
  });
});

describe.each([
  ['the router that decided', 0, 0],
  ['another router', 1, 0],
  ['the router that decided, late,', 0, 70_000],
  ['another router, late,', 1, 70_000],
])('a report to %s', (_, router, delayMs) => {
  async function report(outputTokens: number, edit?: (fleet: EditedFleet) => Promise<unknown>) {
    const fleet = await start(2);
    const decision = await fleet.core.decide(request());
    await decision.detach();
    await fleet.clock.advance(100);
    await edit?.(fleet);
    await fleet.clock.advance(delayMs);
    const outcome = { ...COMPLETED, usage: { inputTokens: 100, outputTokens } };
    await fleet.routers[router].report(decision.id, outcome);
    for (const core of fleet.routers)
      await expect(core.report(decision.id, outcome)).rejects.toMatchObject({ code: 'duplicate_feedback' });
    (await fleet.core.decide(request())).settle({ result: 'cancelled', usage: { inputTokens: 0, outputTokens: 0 } });
    await fleet.clock.advance(70_000);
    for (const core of fleet.routers) expect(core.status().spentUsd).toBeCloseTo((100 + outputTokens) / 1e6, 12);
  }

  it.each([0, 50_000])('is charged once, for the %d tokens that it gives', (tokens) => report(tokens));

  it.each(Object.keys(EDITS))('frees the slot and is charged at the old price after: %s', (edit) =>
    report(100, EDITS[edit]),
  );
});

describe('a request that waits across an edit', () => {
  it('takes the new address, model and key together', async () => {
    const fleet = await start();
    const patient = { latency: { maxWait: '30s' } };
    await fleet.edit({}, patient);
    const first = await fleet.core.decide(request());
    const queued = watch(fleet.core.decide(request()));
    await fleet.clock.advance(100);
    await fleet.edit({ url: 'http://two/v1', model: 'v2' }, patient, { key: 'second' });
    await fleet.clock.advance(100);
    expect(first.target).toMatchObject({ key: 'first', config: { url: 'http://one/v1', model: 'v1' } });
    expect(queued.decision?.target).toMatchObject({ key: 'second', config: { url: 'http://two/v1', model: 'v2' } });
  });
});

describe('a backend that is removed with requests in flight', () => {
  it.each([A.url, 'http://two/v1'])('leaves no load on one that takes its name, at %s', async (url) => {
    const fleet = await start(2);
    const loads = () => fleet.routers.map((core) => core.status().backends[0].fleetInFlight);
    const old = await fleet.core.decide(request());
    await fleet.clock.advance(500);
    expect(loads()).toEqual([1, 1]);
    await fleet.reconfigure({ b: {} });
    await fleet.edit({ url, maxConcurrency: 2 });
    await fleet.clock.advance(500);
    expect(loads()).toEqual([0, 0]);

    await fleet.routers[1].decide(request());
    old.settle(COMPLETED);
    await fleet.clock.advance(500);
    expect(loads()).toEqual([1, 1]);
    await fleet.core.decide(request());
    await expect(fleet.core.decide(request())).rejects.toMatchObject({ code: 'capacity_exhausted' });
    expect(fleet.core.status().spentUsd).toBeCloseTo(USD, 12);
  });
});

describe("an edit of the budget's period", () => {
  const per = (period: string) => ({ budget: { usd: 3.2 * USD, per: period }, latency: { maxWait: '0s' } });
  const serve = (fleet: TestFleet, core = fleet.core) =>
    fleet.serve({ maxOutputTokens: 100 }, core).then(Boolean, () => false);
  async function spendTwo(period: string) {
    const fleet = await TestFleet.start({ a: {} }, per(period));
    for (let count = 0; count < 2; count++) await fleet.serve();
    return fleet;
  }

  it.each([
    ['1h', '24h'],
    ['24h', '1h'],
  ])('from %s to %s keeps the spend, and so does going back', async (before, after) => {
    const fleet = await spendTwo(before);
    await fleet.reconfigure(undefined, per(after));
    expect([await serve(fleet), await serve(fleet)]).toEqual([true, false]);
    await fleet.reconfigure(undefined, per(before));
    expect([await serve(fleet), fleet.core.status().spentUsd]).toEqual([false, expect.closeTo(3 * USD, 12)]);
  });

  it('keeps it for a router that starts afterwards, though none saw the edit', async () => {
    const fleet = await spendTwo('1h');
    await fleet.routers.pop()!.close();
    await fleet.reconfigure(undefined, per('24h'));
    await fleet.addRouter();
    expect([await serve(fleet), await serve(fleet)]).toEqual([true, false]);
  });

  it('counts the reservations that were made before it', async () => {
    const fleet = await spendTwo('1h');
    await fleet.core.decide(request({ maxOutputTokens: 100 }));
    await fleet.reconfigure(undefined, per('24h'));
    expect(await serve(fleet)).toBe(false);
  });

  it('keeps it until the new period ends, and no longer', async () => {
    const fleet = await spendTwo('10s');
    await fleet.reconfigure(undefined, per('20m'));
    await fleet.clock.advance(1_190_000);
    expect((await fleet.addRouter()).status().spentUsd).toBeCloseTo(2 * USD, 12);
    await fleet.clock.advance(11_000);
    expect(fleet.routers.map((core) => core.status().spentUsd)).toEqual([0, 0]);
  });

  it('charges a report to another router where the decision was reserved', async () => {
    const fleet = await TestFleet.start({ a: {} }, per('24h'), 2);
    const decision = await fleet.core.decide(request());
    await decision.detach();
    await fleet.clock.advance(25_000);
    await fleet.reconfigure(undefined, per('20s'));
    await fleet.routers[1].report(decision.id, COMPLETED);
    expect(fleet.routers[1].status().spentUsd).toBeCloseTo(USD, 12);
  });

  it('is not mimicked by a clock that steps back into the period before', async () => {
    const fleet = await spendTwo('1h');
    fleet.clock.wallOffset = -HOUR_MS / 2;
    expect([await serve(fleet), await serve(fleet)]).toEqual([true, false]);
  });
});
