import { seededRandom } from '../../predictors/numerics/random';

import { meanQuality, shareOf } from './fleet.fixture';
import { fairly, POOL, School, SELF_TEACHING, type Shown, verdictBy } from './school.fixture';

const learning = (more: object) => ({ learning: { ...SELF_TEACHING.learning, ...more } });
const floor = (more: object) => ({ objective: { qualityFloor: { ...SELF_TEACHING.objective.qualityFloor, ...more } } });
const PEOPLE = { keySecretRef: { name: 'review', key: 'key' } };
const WITH_REVIEWER = { ...POOL, reviewer: { price: 1 } };

const blind = verdictBy(() => ({ group: 'one', grade: 9 }));
/** It tells answers apart, and passes them all. */
const allNines = verdictBy((quality, isControl) => ({ group: isControl ? 'control' : `${quality}`, grade: 9 }));
/** As on open-ended prompts, no two answers are the same to it. */
const neverGroups = (answers: Shown) =>
  JSON.stringify(
    Object.fromEntries(answers.map(({ id, text }) => [id, { group: id, grade: parseFloat(text) ? 9 : 2 }])),
  );

async function open(cheap: number, verdictOf = fairly, policy = {}, pool: object = POOL) {
  const school = (await School.open(pool, policy)).teach({ dear: { hard: 1 }, cheap: { hard: cheap } });
  school.verdictOf = verdictOf;
  return school;
}

const lastOf = async (school: School, count: number, last = 300) => (await school.run(count)).slice(-last);

describe('a judge that errs', () => {
  it('cannot pass wrong answers off as good, unless it is trusted in full', async () => {
    const full = learning({ judge: { backend: 'judge', trust: 'Full' } });
    const [checked, trusted] = [await open(0.8, allNines), await open(0.8, allNines, full)];
    expect(meanQuality(await lastOf(checked, 1200, 800))).toBeGreaterThan(0.94);
    expect(shareOf(await lastOf(trusted, 400, 100), 'cheap')).toBeGreaterThan(0.9);
  });

  it('needs no reviews to hand everything to a backend that always agrees', async () => {
    const school = await open(1, allNines);
    expect(shareOf(await lastOf(school, 400, 200), 'cheap')).toBe(1);
    expect(school.servedQuality).toMatchObject({ basis: 'Judged', value: expect.closeTo(1, 2) });
  });

  it('moves no traffic if it fails its controls, is reported, and may recover', async () => {
    const school = await open(1, blind);
    expect([shareOf(await school.run(200), 'cheap'), school.fleet.troubles()]).toEqual([0, ['JudgeUnfit']]);
    expect(school.teaching().judge.controls).toMatchObject({ unfit: true });
    expect(school.results.length).toBeLessThan(60);
    school.verdictOf = fairly;
    await school.fleet.reconfigure(undefined, {
      ...SELF_TEACHING,
      ...learning({ judge: { backend: 'judge', rubric: 'Look closely.' } }),
    });
    expect([shareOf(await lastOf(school, 300, 100), 'cheap'), school.fleet.troubles()]).toEqual([1, []]);
  });

  it('leaves no evidence to a new judge', async () => {
    const school = await open(1);
    await school.run(200);
    await school.fleet.reconfigure({ ...POOL, judge: { model: 'another' } });
    expect(shareOf(await school.run(10), 'dear')).toBe(1);
    expect(school.teaching().auditions).toBeLessThanOrEqual(10);
  });
});

describe('reviews', () => {
  const review = (more = {}) => learning({ review: { backend: 'reviewer', ...more } });

  it('are said to be worth having, where they are', async () => {
    const school = await open(1, neverGroups);
    expect(shareOf(await lastOf(school, 400), 'cheap')).toBeLessThan(0.1);
    const { reviews, expected, summary } = school.teaching();
    expect(reviews!.forecast!.cost).toBeLessThan(expected.cost - 0.1);
    expect(summary).toContain('learning.review');
  });

  it('by people move a value all the way, and by a model only a part of it', async () => {
    const people = await open(1, neverGroups, learning({ review: PEOPLE }));
    for (let round = 0; round < 8; round++) {
      await people.run(100);
      for (let next; (next = (await people.fleet.core.nextReview('')).pair);)
        await people.fleet.core.review(next.id, 'both');
    }
    const model = await open(1, neverGroups, review(), WITH_REVIEWER);
    const [byPeople, byModel] = [shareOf(await people.run(200), 'cheap'), shareOf(await lastOf(model, 1300), 'cheap')];
    expect([byPeople > 0.8, byModel > 0.06, byModel < 0.3]).toEqual([true, true, true]);
    expect(people.servedQuality.basis).toBe('Reviewed');
    expect(people.teaching().reviews!.costWithout).toBeGreaterThan(0.85);
    expect(model.sentTo('reviewer').length).toBeLessThanOrEqual(300);
  });

  it('by a model count in full when it is trusted, and hardly at all when it passes controls', async () => {
    const trusted = await open(1, neverGroups, review({ trust: 'Full' }), WITH_REVIEWER);
    const lenient = await open(0.5, allNines, review(), WITH_REVIEWER);
    lenient.reviewOf = allNines;
    expect(shareOf(await lastOf(trusted, 900, 100), 'cheap')).toBeGreaterThan(0.8);
    expect(meanQuality(await lastOf(lenient, 1000, 600))).toBeGreaterThan(0.945);
  });

  it('find the mistakes of a judge that catches only controls', async () => {
    const naive = verdictBy((_, isControl) => ({ group: `${isControl}`, grade: isControl ? 0 : 9 }));
    const school = await open(0.5, naive, review({ trust: 'Full' }), WITH_REVIEWER);
    expect(meanQuality(await lastOf(school, 1000, 400))).toBeGreaterThan(0.93);
  });
});

describe('the quality that is shown', () => {
  it('is that of what was served, when the reference cannot serve', async () => {
    const school = await open(0.6);
    await school.run(300);
    const served = await school.run(1500, { excluded: ['dear'] });
    const { value, low, high, verdict } = school.servedQuality;
    expect([shareOf(served, 'cheap'), verdict]).toEqual([1, 'Missed']);
    expect([low < (300 * 0.97 + 1500 * 0.6) / 1800, high > 0.6, value < 0.8]).toEqual([true, true, true]);
  });

  it('has its lower end kept on the floor, given a confidence', async () => {
    const [usual, sure] = [await open(0.9), await open(0.9, fairly, floor({ confidence: 0.95 }))];
    const shares = [shareOf(await lastOf(usual, 900, 600), 'cheap'), shareOf(await lastOf(sure, 900, 600), 'cheap')];
    expect(shares[1]).toBeLessThan(shares[0]);
    expect(sure.servedQuality.low).toBeGreaterThan(Math.max(0.965, usual.servedQuality.low));
  });

  it('comes with a cost that counts who may serve', async () => {
    const school = await open(1, fairly, {}, { ...POOL, cheap: { price: 0.1, capabilities: [] } });
    await school.run(150);
    await school.run(1350, { needs: ['tools'] }, [0], 0);
    expect(school.teaching().expected.cost).toBeCloseTo(0.9, 1);
  });
});

describe('a floor for each workload', () => {
  const workloads = [
    { name: 'strict', models: ['strict'], qualityFloor: 0.99 },
    { name: 'loose', models: ['loose'], qualityFloor: 0.7 },
  ];
  async function mixed(school: School, count: number, strictShare: number) {
    const random = seededRandom(1);
    const served: Record<string, Awaited<ReturnType<School['ask']>>[]> = { strict: [], loose: [] };
    for (let sent = 0; sent < count; sent++) {
      const name = random() < strictShare ? 'strict' : 'loose';
      served[name].push(await school.ask({ workload: { name, priority: 0 } }));
      await school.fleet.clock.advance(10);
    }
    return served;
  }

  it('is kept from one sample, and each has its own figure', async () => {
    const school = await open(0.8, fairly, { workloads });
    await mixed(school, 800, 0.2);
    const { strict, loose } = await mixed(school, 800, 0.2);
    expect([shareOf(strict, 'cheap') < 0.15, shareOf(loose, 'cheap') > 0.85]).toEqual([true, true]);
    expect(school.fleet.core.status().workloadQuality).toMatchObject({
      strict: { floor: 0.99, value: expect.closeTo(0.99, 1) },
      loose: { floor: 0.7, value: expect.closeTo(0.82, 1) },
    });
  });
});
