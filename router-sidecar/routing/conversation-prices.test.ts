import { request, TestFleet } from './fleet.fixture';

const TOKENS = 20_000;
const expected = { quality: 0.8, outputTokens: 100 };
const prices = (input: number, cached?: number) => ({
  inputPerMillionTokens: input,
  outputPerMillionTokens: input,
  cachedInputPerMillionTokens: cached,
});
const start = () =>
  TestFleet.start({ large: { price: prices(3, 0.1), expected }, small: { price: prices(1), expected } });

let sessions = 0;
/** Gives the backend of each session. `large` finds this share of a later turn cached, and `small` nothing. */
async function converse(fleet: TestFleet, count: number, turns: number, hits: number, first = {}) {
  const backends: string[] = [];
  while (backends.length < count) {
    const continues = [`session ${sessions++}`];
    for (let turn = 0; turn < turns; turn++) {
      const decision = await fleet.core.decide(request({ inputTokens: TOKENS, continues, ...(turn === 0 && first) }));
      const cachedInputTokens = turn > 0 && decision.backend.name === 'large' ? hits * TOKENS : 0;
      await decision.remember(continues);
      decision.settle({ result: 'completed', usage: { inputTokens: TOKENS, outputTokens: 100, cachedInputTokens } });
      if (turn === 0) backends.push(decision.backend.name);
    }
  }
  return backends.join(' ');
}

describe('the price of a conversation', () => {
  it('sends long sessions where the cache makes them cheaper, and single prompts to the lower list price', async () => {
    const fleet = await start();
    expect(await converse(fleet, 3, 20, 0.99)).toBe('small large large');
    expect(await fleet.serve({ inputTokens: TOKENS })).toBe('small');
  });

  it('is not lowered by a cache that sessions are too short to use', async () => {
    expect(await converse(await start(), 4, 2, 0.99)).toBe('small small small small');
  });

  it('is not lowered by a cache price that replies never show', async () => {
    expect(await converse(await start(), 4, 20, 0)).toBe('small large small small');
  });

  it.each([0.99, 0])("is compared with what the reference's own cache would have given (%d)", async (hits) => {
    const fleet = await start();
    await converse(fleet, 1, 100, hits, { pinned: 'large' });
    await converse(fleet, 1, 2, hits, { pinned: 'small' });
    const { backend, baselineUsd } = fleet.settlements.at(-1)!;
    const alone = (TOKENS * (0.1 * hits + 3 * (1 - hits)) + 300) / 1e6;
    expect([backend, baselineUsd / alone]).toEqual(['small', expect.closeTo(1, 1)]);
  });
});
