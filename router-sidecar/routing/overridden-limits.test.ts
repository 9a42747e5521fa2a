import { request, TestFleet } from './fleet.fixture';

const capped = (max_tokens: number | null) => ({ request: { body: { max_tokens } } });

describe("a backend's own output cap", () => {
  // At a price of 1, the budget covers the prompt and 500 tokens of answer.
  it.each([
    [400, 10_000, undefined],
    [10_000, 10, 499],
    [null, 10, 499],
  ])("of %s is what the budget must cover, and not the caller's of %s", async (cap, maxOutputTokens, outputCap) => {
    const fleet = await TestFleet.start({ only: capped(cap) }, { budget: { usd: 600e-6 } });
    expect((await fleet.core.decide(request({ maxOutputTokens }))).outputCap).toBe(outputCap);
  });

  it('is what must fit the window', async () => {
    const fleet = await TestFleet.start({
      long: { ...capped(2000), contextWindow: 1000 },
      short: { ...capped(100), contextWindow: 1000 },
    });
    expect(await fleet.serve({ pinned: 'short', maxOutputTokens: 5000 })).toBe('short');
    await expect(fleet.serve({ pinned: 'long', maxOutputTokens: 10 })).rejects.toThrow('need about 2100');
  });
});

it('a conversation stays on its variant, though another on the same server is cheaper', async () => {
  const fleet = await TestFleet.start({ oss: { price: 1 }, high: { variantOf: 'oss', price: 9 } });
  await (await fleet.core.decide(request({ pinned: 'high' }))).remember(['session']);
  expect([await fleet.serve({ continues: ['session'] }), await fleet.serve()]).toEqual(['high', 'oss']);
});
