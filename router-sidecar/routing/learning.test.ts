import fc from 'fast-check';
import { COMPLETED, request, shareOf, TestFleet } from './fleet.fixture';
import { seededRandom } from '../../predictors/numerics/random';

const PAIR = { cheap: { price: 0.2 }, dear: { price: 1 } };
const CODE = (index: number) => `Write a function in Python: def solve_${index}(items): return sorted(items)`;
const POEM = (index: number) => `Please compose a gentle poem about the autumn moon, verse ${index}`;

describe('feedback', () => {
  it('is accepted once, by any router, straight after the decision', async () => {
    const fleet = await TestFleet.start(PAIR, {}, 3);
    const { id } = await fleet.core.decide(request());
    const results = await Promise.allSettled(
      [1, 2, 0, 1].map((router) => fleet.routers[router].feedback(id, { good: true })),
    );
    expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(1);
    expect(results.filter((result: any) => result.reason?.code === 'duplicate_feedback')).toHaveLength(3);
    expect(fleet.grades).toMatchObject([{ id, backend: 'cheap', quality: 1, source: 'thumb' }]);
  });

  it('is refused for an id with any one character changed, or for any other text', async () => {
    const fleet = await TestFleet.start(PAIR, {}, 2);
    const { id } = await fleet.core.decide(request());
    expect(id).toMatch(/^[\w-]{40,200}$/);
    const altered = [...id].map(
      (character, at) => id.slice(0, at) + (character === 'A' ? 'B' : 'A') + id.slice(at + 1),
    );
    const texts = fc.sample(
      fc.oneof(fc.string({ unit: 'binary' }), fc.base64String({ minLength: 80, maxLength: 400 })),
      { seed: 1, numRuns: 200 },
    );
    for (const forged of [...altered, ...texts, '', `${id}=`, ` ${id}`, id.slice(0, -1), id.repeat(5000)]) {
      await expect(fleet.routers[1].feedback(forged, { good: true })).rejects.toMatchObject({
        code: 'unknown_decision',
      });
    }
  });

  it("is refused for another policy's decision, and after the window", async () => {
    const fleet = await TestFleet.start(PAIR, { learning: { feedbackWindow: '10s' } });
    const other = await fleet.addRouter({}, 'other');
    const { id } = await fleet.core.decide(request());
    await expect(other.feedback(id, { good: true })).rejects.toMatchObject({ code: 'unknown_decision' });
    await fleet.clock.advance(10_001);
    await expect(fleet.core.feedback(id, { good: true })).rejects.toThrow('learning.feedbackWindow');
  });

  it.each([NaN, -0.1, 1.1])('of quality %d is refused, and can be sent again', async (quality) => {
    const fleet = await TestFleet.start(PAIR);
    const { id } = await fleet.core.decide(request());
    await expect(fleet.core.feedback(id, { quality })).rejects.toMatchObject({ code: 'invalid_request' });
    await fleet.core.feedback(id, { quality: 1 });
  });

  it('goes to the backend that answered after a failover, and to none after a failure', async () => {
    const fleet = await TestFleet.start(PAIR);
    const [rescued, failed] = [await fleet.core.decide(request()), await fleet.core.decide(request())];
    await rescued.failOver({ kind: 'fault' });
    failed.settle({ ...COMPLETED, result: 'failed' });
    for (const { id } of [rescued, failed]) await fleet.core.feedback(id, { good: false });
    expect(fleet.core.status().backends.map(({ evidence }) => evidence)).toEqual([0, 1]);
  });

  it('changes no prediction when learning is off, but is still measured', async () => {
    const fleet = await TestFleet.start(PAIR, { learning: { enabled: false } });
    expect(shareOf(await fleet.stream(30, () => 0), 'cheap')).toBe(1);
    expect(fleet.core.status().quality).toEqual({ value: 0, basis: 'measured' });
  });
});

describe('online learning', () => {
  it('leaves a backend whose answers are bad, even against its stated quality', async () => {
    const fleet = await TestFleet.start({ ...PAIR, cheap: { price: 0.2, expected: { quality: 0.9 } } }, {}, 2);
    const served = await fleet.stream(60, (backend) => (backend === 'cheap' ? 0.1 : 0.9));
    expect(shareOf(served.slice(30), 'dear')).toBeGreaterThan(0.9);
  });

  it('learns which prompts need the dear backend', async () => {
    const fleet = await TestFleet.start(PAIR);
    const served = await fleet.stream(
      400,
      (backend, index) => Number(backend === 'dear' || index % 2 === 1),
      (index) => (index % 2 ? POEM : CODE)(index),
    );
    const late = served.slice(300);
    expect(
      shareOf(
        late.filter((_, index) => index % 2 === 0),
        'dear',
      ),
    ).toBeGreaterThan(0.9);
    expect(
      shareOf(
        late.filter((_, index) => index % 2 === 1),
        'cheap',
      ),
    ).toBeGreaterThan(0.9);
  });

  it('learns lengths by prompt, with no feedback', async () => {
    const fleet = await TestFleet.start({ only: {} });
    for (let index = 0; index < 150; index++) {
      const decision = await fleet.core.decide(request({ text: (index % 2 ? POEM : CODE)(index) }));
      decision.settle({ result: 'completed', usage: { inputTokens: 20, outputTokens: index % 2 ? 100 : 900 } });
    }
    const tokens = async (text: string) => (await fleet.core.explain(request({ text }))).backends[0].outputTokens;
    expect(await tokens(CODE(999))).toBeGreaterThan(800);
    expect(await tokens(POEM(999))).toBeLessThan(200);
  });

  it('explores only once feedback arrives, and within its share of spend', async () => {
    const backends = { a: { price: 0.9 }, b: { price: 1 }, c: { price: 1.1 } };
    const fleet = await TestFleet.start(backends, { learning: { explorationShare: 0.05 } });
    expect(shareOf(await fleet.stream(50, () => undefined), 'a')).toBe(1);
    await fleet.stream(300, (backend) => (backend === 'a' ? 0.65 : 0.6));
    const spent = (settlements: typeof fleet.settlements) => settlements.reduce((sum, { costUsd }) => sum + costUsd, 0);
    const share = spent(fleet.settlements.filter(({ explored }) => explored)) / spent(fleet.settlements);
    expect(share).toBeGreaterThan(0.02);
    expect(share).toBeLessThanOrEqual(0.05);
  });

  it("keeps every other backend's predictions when one is added", async () => {
    const fleet = await TestFleet.start(PAIR);
    const random = seededRandom(1);
    await fleet.stream(80, (backend) => random() * (backend === 'dear' ? 1 : 0.6), CODE);
    await fleet.clock.advance(2000);
    const qualities = async () =>
      Object.fromEntries((await fleet.core.explain(request())).backends.map((row) => [row.backend, row.quality]));
    const before = await qualities();
    await fleet.reconfigure({ added: { price: 3 }, ...PAIR });
    expect(await qualities()).toMatchObject({
      cheap: expect.closeTo(before.cheap, 2),
      dear: expect.closeTo(before.dear, 2),
    });
  });

  it('forgets a long good record when a backend turns bad', async () => {
    const fleet = await TestFleet.start(PAIR);
    const served = await fleet.stream(800, (backend, index) => (backend === 'cheap' && index >= 700 ? 0.4 : 0.8));
    expect(shareOf(served.slice(600, 700), 'cheap')).toBeGreaterThan(0.8);
    expect(shareOf(served.slice(770), 'dear')).toBeGreaterThan(0.8);
  });

  it("shares the thumbs network of preset mixllm, which moves scores beyond the bandit's", async () => {
    const gapAfterThumbs = async (policy: object) => {
      const fleet = await TestFleet.start({ a: {}, b: {} }, { ...policy, learning: { explorationShare: 0 } }, 2);
      for (let index = 0; index < 40; index++) {
        const { id } = await fleet.core.decide(request({ pinned: index % 2 ? 'a' : 'b' }));
        await fleet.core.feedback(id, { good: index % 2 === 1 });
      }
      await fleet.clock.advance(1000);
      const [first, second] = (await fleet.routers[1].explain(request())).backends;
      return first.score - second.score;
    };
    expect(await gapAfterThumbs({ preset: 'mixllm' })).toBeGreaterThan((await gapAfterThumbs({})) + 0.01);
  });
});

describe('the judge', () => {
  const replying = (ask) => ({
    question: (backend, body) => ({
      request: request(),
      async run(decision) {
        const outcome = { ...COMPLETED, answer: await ask(backend, body) };
        decision.settle(outcome);
        return outcome;
      },
    }),
  });
  const judged = async (content: string, sampleRate: number, count: number) => {
    const fleet = new TestFleet(PAIR, { learning: { judge: { backend: 'dear', sampleRate } } });
    const ask = jest.fn(async () => content);
    const core = await fleet.addRouter({ caller: replying(ask) });
    for (let index = 0; index < count; index++) {
      (await core.decide(request())).settle({ ...COMPLETED, answer: 'Paris' });
      await fleet.clock.advance(1);
    }
    return { fleet, ask };
  };

  it('grades a sample of the answers', async () => {
    const { fleet, ask } = await judged('Score: 8', 0.25, 200);
    expect(Math.abs(ask.mock.calls.length - 50)).toBeLessThan(20);
    expect(JSON.stringify(ask.mock.calls[0])).toMatch(/"dear".*capital of France.*Paris/);
    expect(fleet.core.status().quality).toEqual({ value: expect.closeTo(0.8), basis: 'measured' });
    expect(fleet.grades).toHaveLength(ask.mock.calls.length);
  });

  it.each([
    ['judge', 0],
    ['judge', 1],
    ['caller', 0],
    ['caller', 1],
  ])('yields to the caller and counts once, if the %s is first and router %d is told', async (first, router) => {
    const learned = async (sampleRate: number) => {
      const fleet = new TestFleet({ only: {} }, { learning: { judge: { backend: 'only', sampleRate } } });
      const ask = () => fleet.clock.sleep(1000).then(() => 'Score: 9');
      for (let count = 0; count < 2; count++) await fleet.addRouter({ caller: replying(ask) });
      const decision = await fleet.core.decide(request());
      decision.settle({ ...COMPLETED, answer: 'Paris' });
      await fleet.clock.advance(first === 'judge' ? 1001 : 0);
      await fleet.routers[router].feedback(decision.id, { quality: 0.25 });
      await fleet.clock.advance(3000);
      const { quality, backends } = fleet.core.status();
      const sources = fleet.grades.map(({ source }) => source);
      return { sources, figures: [quality!.value, backends[0].evidence, backends[0].quality] };
    };
    expect(await learned(1)).toEqual({
      sources: first === 'judge' ? ['judge', 'score'] : ['score'],
      figures: (await learned(0)).figures.map((figure) => expect.closeTo(figure, 6)),
    });
  });

  it('teaches nothing when it gives no score, and is reported once', async () => {
    const { fleet } = await judged('I cannot say.', 1, 5);
    expect([fleet.grades, fleet.warnings]).toEqual([[], ['the judge did not grade an answer']]);
  });
});
