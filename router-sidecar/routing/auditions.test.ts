import { request, shareOf, watch } from './fleet.fixture';
import { fairly, POOL, School, SELF_TEACHING } from './school.fixture';

const withAudition = (audition: object) => ({ learning: { ...SELF_TEACHING.learning, audition } });
const usdOf = (school: School) =>
  200e-6 *
  (0.1 * school.sentTo('cheap').length + 10 * school.sentTo('dear').length + 0.5 * school.sentTo('judge').length);

describe('an audition', () => {
  it('follows the answer, asks the others and then the judge, and is charged as learning', async () => {
    const school = await School.open(POOL, { budget: { usd: 100 } });
    expect([(await school.ask()).backend, school.backgroundRequests]).toEqual(['dear', []]);
    await school.fleet.clock.advance(500);
    expect([school.backgroundRequests.map(({ backend }) => backend), school.results]).toEqual([
      ['cheap', 'judge'],
      ['graded'],
    ]);
    expect(school.sentTo('judge')[0].text).not.toMatch(/cheap|dear/);
    expect(school.teaching()).toMatchObject({
      learningUsd: expect.closeTo(120e-6, 9),
      savedUsd: expect.closeTo(-120e-6, 9),
    });
    expect(school.fleet.core.status().spentUsd).toBeCloseTo(2120e-6, 9);
  });

  it.each([
    ['must not be replayed', { source: undefined }],
    ['has an image', { needs: ['vision'] }],
    ['wants several answers', { answers: 2 }],
    ['names its backend', { pinned: 'dear' }],
  ])('is not held for a request that %s', async (_, fields: any) => {
    const school = await School.open();
    await school.run(3, fields);
    expect(school.backgroundRequests).toEqual([]);
  });

  it.each([
    ['a contender', { other: { price: 0.1, contextWindow: 50 } }, ['cheap', 'judge'], 'graded'],
    ['a contender', { other: { price: 0.1, capabilities: [] } }, ['cheap', 'judge'], 'graded'],
    ['the judge', { judge: { contextWindow: 50 } }, [], 'judge_not_allowed'],
    ['the judge', { judge: { capabilities: [] } }, [], 'judge_not_allowed'],
  ])('keeps a prompt from %s that is filtered out: %j', async (_, backends, sent, result) => {
    const school = await School.open({ ...POOL, ...backends });
    await school.run(1, { needs: ['tools'] });
    expect([school.backgroundRequests.map(({ backend }) => backend), school.results]).toEqual([sent, [result]]);
  });

  it.each([
    [{ tiers: [['dear', 'cheap', 'judge'], ['other']] }, ['cheap', 'judge']],
    [{ tiers: [['dear', 'cheap']] }, []],
    [{ tiers: [['dear', 'cheap']], othersAllowed: true }, []],
    [{ tiers: [['cheap', 'other', 'judge']] }, []],
    [{ tiers: [], othersAllowed: true }, ['cheap', 'other', 'judge']],
  ])('stays inside the tier of the route that is in use: %j', async (match: any, sent) => {
    const school = await School.open({ ...POOL, other: { price: 0.2 } });
    await school.fleet.core.configure(school.fleet.config(), school.fleet.model, { match: async () => match });
    await school.run(1);
    expect(school.backgroundRequests.map(({ backend }) => backend)).toEqual(sent);
  });

  it('does not reach the judge once the routes have been edited', async () => {
    const school = await School.open();
    await school.ask();
    await school.fleet.clock.advance(10);
    await school.fleet.core.configure(school.fleet.config(), school.fleet.model, {
      match: async () => ({ tiers: [['dear']] }),
    });
    await school.fleet.clock.advance(500);
    expect(school.backgroundRequests.map(({ backend }) => backend)).toEqual(['cheap']);
  });
});

describe('callers come first', () => {
  it("at a lone router's only slot, which an audition gives up at once", async () => {
    const school = await School.open(
      { ...POOL, cheap: { price: 0.1, maxConcurrency: 1 } },
      { latency: { maxWait: '0s' } },
    );
    school.backgroundMs = 60_000;
    await school.run(1);
    expect(school.backgroundRequests).toEqual([expect.not.objectContaining({ result: expect.anything() })]);
    expect((await school.ask({ pinned: 'cheap' })).backend).toBe('cheap');
    expect(school.backgroundRequests[0].result).toBe('cancelled');
  });

  it('for money that an audition has only reserved', async () => {
    const limits = { budget: { usd: 1.2, per: '9000d' }, latency: { maxWait: '0s' } };
    const school = await School.open({ ...POOL, cheap: { price: 6 } }, limits);
    school.backgroundMs = 60_000;
    await school.run(1, { maxOutputTokens: 100_000 });
    expect(school.backgroundRequests).toEqual([expect.not.objectContaining({ result: expect.anything() })]);
    expect((await school.ask({ maxOutputTokens: 100_000 })).backend).toBe('dear');
    expect(school.backgroundRequests[0].result).toBe('cancelled');
  });

  it('across routers: auditions leave a quarter of the slots, and go when callers take those', async () => {
    const school = await School.open({ ...POOL, cheap: { price: 0.1, maxConcurrency: 4 } }, {}, 2);
    school.backgroundMs = 60_000;
    await school.run(6, {}, [0]);
    expect(school.sentTo('cheap')).toHaveLength(3);
    const callers = [0, 1, 2, 3].map(() => watch(school.fleet.routers[1].decide(request({ pinned: 'cheap' }))));
    await school.fleet.clock.advance(1);
    expect(callers.filter(({ decision }) => decision)).toHaveLength(1);
    await school.fleet.clock.advance(300);
    expect(callers.filter(({ decision }) => decision)).toHaveLength(4);
  });

  it('at a backend with no limit, whose own queue is not empty', async () => {
    const school = await School.open();
    const sample = { waiting: 2, running: 4, sampledAt: school.fleet.clock.wall() };
    school.fleet.core.observeLoad({ cheap: { endpoints: { 'cheap-0:80': sample } } });
    await school.run(2);
    expect([school.backgroundRequests, school.results]).toEqual([[], ['no_room', 'no_room']]);
  });

  it('and are not kept from a backend because it failed an audition', async () => {
    const school = await School.open(POOL, { latency: { maxWait: '0s' } });
    school.failing = 'cheap';
    await school.run(5);
    expect([school.sentTo('cheap').length, (await school.ask({ pinned: 'cheap' })).backend]).toEqual([1, 'cheap']);
  });

  it('and wait for the reference, in place of a backend that has not been proven', async () => {
    const school = await School.open({ ...POOL, dear: { price: 10, maxConcurrency: 1 } });
    await school.fleet.core.decide(request());
    const second = watch(school.fleet.core.decide(request()));
    await school.fleet.clock.advance(1000);
    expect(second).toEqual({});
  });
});

describe("learning's spend", () => {
  it('stays within a fixed cap across routers, and says so', async () => {
    const school = await School.open(POOL, withAudition({ usd: 0.002 }), 3);
    await school.run(210);
    expect(usdOf(school)).toBeGreaterThan(0.001);
    expect(usdOf(school)).toBeLessThanOrEqual(0.002);
    expect(school.fleet.troubles()).toEqual(['CapReached']);
  });

  it("stays within a share of the reference's cost", async () => {
    const school = await School.open(POOL, withAudition({ maxShare: 0.001 }));
    await school.run(50);
    expect(usdOf(school)).toBeGreaterThan(0);
    expect(usdOf(school)).toBeLessThanOrEqual(0.001 * 350 * 2000e-6);
  });

  it('stops before the budget does, which then outranks the reference', async () => {
    const school = await School.open(POOL, { budget: { usd: 0.05 } });
    const served = await school.run(60);
    expect(school.results).toContain('budget_tight');
    expect([served[0].backend, shareOf(served.slice(30), 'cheap')]).toEqual(['dear', 1]);
  });

  it('all but stops while verdicts cannot be read, and none is guessed', async () => {
    const school = await School.open();
    const { verdictOf } = school;
    school.verdictOf = () => 'Both are fine: 10/10.';
    expect(shareOf(await school.run(300), 'dear')).toBe(1);
    expect(school.results.filter((result) => result === 'unreadable_verdict').length).toBeLessThan(12);
    expect([school.teaching().auditions, school.fleet.troubles()]).toEqual([0, ['VerdictsUnreadable']]);
    school.verdictOf = verdictOf;
    await school.fleet.clock.advance(60_000);
    await school.run(20);
    expect([school.teaching().auditions > 10, school.fleet.troubles()]).toEqual([true, []]);
  });

  it('resumes within seconds when many calls to the judge fail together', async () => {
    const school = await School.open();
    await school.run(1);
    [school.backgroundMs, school.verdictOf] = [5000, () => 'Restarting'];
    await school.run(16, {}, [0], 1);
    await school.fleet.clock.advance(12_000);
    expect(school.results.filter((result) => result === 'unreadable_verdict').length).toBeGreaterThan(10);
    [school.backgroundMs, school.verdictOf] = [50, fairly];
    await school.run(1);
    expect(school.results.at(-1)).toBe('graded');
  });

  it('goes on without a contender that hangs, and names it', async () => {
    const school = await School.open({ ...POOL, stuck: { price: 0.2 } });
    school.hanging = 'stuck';
    await school.run(5);
    await school.fleet.clock.advance(21_000);
    await school.run(5);
    expect([school.results, school.sentTo('stuck').length]).toEqual([new Array(10).fill('graded'), 5]);
    expect(school.fleet.core.status().troubles).toMatchObject([{ message: expect.stringContaining('without stuck') }]);
  });

  it('names a contender that is dead, though no caller meets it, until it answers again', async () => {
    const school = await School.open();
    [school.failing, school.failure] = ['cheap', { kind: 'fault', cause: 'refused the connection' }];
    await school.run(10, {}, [0], 5000);
    expect(school.fleet.core.status().troubles).toMatchObject([
      { reason: 'BackendFailing', message: expect.stringMatching(/cheap keep failing.*refused the connection/) },
    ]);
    school.failing = undefined;
    await school.run(10, {}, [0], 5000);
    expect(school.fleet.troubles()).toEqual([]);
  });

  it("asks another source of the judge's model while the judge has no room", async () => {
    const school = await School.open({ ...POOL, judge: { model: 'dear', maxConcurrency: 1 } }, {}, 2);
    await school.run(5);
    const questions = school.backgroundRequests.filter(({ text }) => text.includes('"answers"'));
    expect(questions.map(({ backend }) => backend)).toEqual(new Array(5).fill('dear'));
  });

  it('goes on with a contender that failed a caller, though no other caller is sent there', async () => {
    const school = await School.open();
    const decision = await school.fleet.core.decide(request({ pinned: 'cheap' }));
    await decision.failOver({ kind: 'fault' });
    decision.settle({ result: 'cancelled', usage: { inputTokens: 0, outputTokens: 0 } });
    await school.run(3);
    expect(school.results).not.toContain('graded');
    await school.fleet.clock.advance(11_000);
    await school.run(3);
    expect(school.results.at(-1)).toBe('graded');
  });

  it('stops, and says why, when nothing is cheaper at that quality', async () => {
    const school = await School.open();
    school.qualityOf = (backend) => Number(backend === 'dear');
    await school.run(600);
    const spent = school.backgroundRequests.length;
    expect(shareOf(await school.run(200), 'dear')).toBe(1);
    expect(school.backgroundRequests).toHaveLength(spent);
    expect(school.teaching().summary).toMatch(/^Nothing is cheaper than dear at 97% of its quality/);
  });
});
