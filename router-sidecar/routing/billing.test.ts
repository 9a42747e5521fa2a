import { COMPLETED, request, TestFleet } from './fleet.fixture';

const price = { inputPerMillionTokens: 10, outputPerMillionTokens: 0 };
const cachePrices = {
  cachedInputPerMillionTokens: 1,
  cacheWritePerMillionTokens: 12,
  hourCacheWritePerMillionTokens: 20,
};
const usage = {
  inputTokens: 1e6,
  outputTokens: 0,
  cachedInputTokens: 5e5,
  cacheWriteTokens: 3e5,
  hourCacheWriteTokens: 1e5,
};

it.each([
  ['each part of the input at its own price', cachePrices, usage, 2 + 0.5 + 2.4 + 2],
  ['the input price where no other is stated', {}, usage, 10],
  ['no more cached tokens than the prompt has', cachePrices, { ...usage, cachedInputTokens: 9e6 }, 1],
])('charges %s', async (_, prices, used, usd) => {
  const fleet = await TestFleet.start({ only: { price: { ...price, ...prices } } });
  (await fleet.core.decide(request())).settle({ result: 'completed', usage: used });
  expect(fleet.core.status().spentUsd).toBeCloseTo(usd, 9);
});

it('reserves a prompt at the price of writing it to the cache', async () => {
  const fleet = await TestFleet.start({ only: { price: { ...price, ...cachePrices } } }, { budget: { usd: 15 } });
  await expect(fleet.serve({ inputTokens: 1e6 })).rejects.toMatchObject({ code: 'budget_exhausted' });
  expect(await fleet.serve({ inputTokens: 7e5 })).toBe('only');
});

it('charges a failed attempt that the backend bills', async () => {
  const fleet = await TestFleet.start({ a: { price }, b: { price } });
  const decision = await fleet.core.decide(request());
  await decision.failOver({ kind: 'declined', usage: { inputTokens: 900, outputTokens: 0 } });
  decision.settle(COMPLETED);
  expect(fleet.core.status().spentUsd).toBeCloseTo(0.01, 9);
});

it('never caps an answer at or below its thinking budget', async () => {
  const capAt = async (usd: number, maxOutputTokens?: number) => {
    const fleet = await TestFleet.start({ only: {} }, { budget: { usd } });
    return (await fleet.core.decide(request({ thinkingTokens: 10_000, maxOutputTokens }))).outputCap;
  };
  for (const cap of [16_000, undefined]) {
    await expect(capAt(0.010_100_5, cap)).rejects.toMatchObject({ code: 'budget_exhausted' });
    expect(await capAt(0.010_600_5, cap)).toBe(10_500);
  }
  expect(await capAt(0.02)).toBe(11_024);
});

it("renews a calendar budget at its zone's midnight, and keeps the spend when the zone is edited", async () => {
  const budget = { usd: 240e-6, calendar: 'Day' };
  const fleet = await TestFleet.start({ only: {} }, { budget });
  await fleet.serve();
  await fleet.reconfigure(undefined, { budget: { ...budget, timeZone: 'Atlantic/Cape_Verde' } });
  const retryAfterMs = 3_600_000 - 500;
  await expect(fleet.serve()).rejects.toMatchObject({
    message: expect.stringContaining('per day'),
    details: { retryAfterMs },
  });
  await fleet.clock.advance(retryAfterMs);
  expect(await fleet.serve()).toBe('only');
});

describe('a background job', () => {
  const pending = { ...COMPLETED, pending: 'job' };
  const result = { result: 'completed', usage: { inputTokens: 100, outputTokens: 4900 } } as const;

  it.each([
    ['soon', 1000],
    ['after its forecast has been charged', 900_000],
  ])('frees its slot, and is charged once when it is fetched %s', async (_, waitMs) => {
    const fleet = await TestFleet.start({ only: { maxConcurrency: 1 } }, { budget: { usd: 1 } }, 2);
    const decision = await fleet.core.decide(request());
    decision.settle(pending);
    decision.settle(pending);
    await fleet.clock.advance(100);
    await fleet.serve();
    await fleet.clock.advance(waitMs);
    expect(fleet.core.status().spentUsd > 200.5e-6).toBe(waitMs > 1000);
    for (const core of [fleet.routers[1], ...fleet.routers]) await core.collect('job', result);
    await fleet.clock.advance(900_000);
    expect(fleet.core.status().spentUsd).toBeCloseTo(5200e-6, 9);
  });
});

it('credits feedback on an id that was sent before a failover to the backend that answered', async () => {
  const fleet = await TestFleet.start({ a: {}, b: {}, c: {} }, {}, 2);
  const decision = await fleet.core.decide(request());
  const sent = decision.id;
  for (let count = 0; count < 2; count++) await decision.failOver({ kind: 'fault' });
  decision.settle(COMPLETED);
  await fleet.routers[1].feedback(sent, { quality: 1 });
  expect(fleet.grades.map(({ backend }) => backend)).toEqual([decision.backend.name]);
  await expect(fleet.core.feedback(decision.id, { quality: 1 })).rejects.toMatchObject({ code: 'duplicate_feedback' });
});

describe('price tiers', () => {
  const longPrompts = [
    { aboveTokens: 500_000, inputPerMillionTokens: 50, outputPerMillionTokens: 0 },
    { aboveTokens: 200_000, inputPerMillionTokens: 20, cachedInputPerMillionTokens: 2, outputPerMillionTokens: 100 },
  ];
  const tiered = { only: { price: { ...price, longPrompts, serviceTiers: { flex: 0.5 } } } };

  it.each([
    ['a prompt at the threshold', { inputTokens: 2e5 }, 2],
    ['a longer one, though most of it is cached', { inputTokens: 3e5, cachedInputTokens: 2e5, outputTokens: 1e4 }, 3.4],
    ['one past both thresholds', { inputTokens: 1e6 }, 50],
    ['a stated service tier', { inputTokens: 1e5, serviceTier: 'flex' }, 0.5],
    ['the priority tier', { inputTokens: 1e5, serviceTier: 'priority' }, 2],
    ['any other tier', { inputTokens: 1e5, serviceTier: 'constructor' }, 1],
  ])('charge for %s', async (_, used, usd) => {
    const fleet = await TestFleet.start(tiered);
    (await fleet.core.decide(request())).settle({ result: 'completed', usage: { outputTokens: 0, ...used } });
    expect(fleet.core.status().spentUsd).toBeCloseTo(usd, 9);
  });

  it.each([[{ inputTokens: 2.5e5 }], [{ inputTokens: 1.5e5, serviceTier: 'priority' }]])(
    'are reserved for %j',
    async (dear) => {
      const fleet = await TestFleet.start(tiered, { budget: { usd: 2.9 } });
      await expect(fleet.serve(dear)).rejects.toMatchObject({ code: 'budget_exhausted' });
      expect(await fleet.serve({ inputTokens: 1.5e5 })).toBe('only');
    },
  );
});
