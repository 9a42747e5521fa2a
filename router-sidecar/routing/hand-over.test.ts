import { mean } from '../../predictors/numerics/vectors';
import { kindOf } from '../quality/fit/made-up.fixture';
import { meanQuality, shareOf } from './fleet.fixture';
import { POOL, School, type Skill } from './school.fixture';

const PERFECT = { hard: 1 };
const EASY_ONLY = { easy: 1, hard: 0 };

async function open(skills: Record<string, Skill>, pool: object = POOL) {
  return (await School.open(pool)).teach(Object.assign(skills, { dear: PERFECT }));
}

async function settled(skills: Record<string, Skill> = { cheap: EASY_ONLY }, pool?: object) {
  const school = await open(skills, pool);
  await school.run(800);
  return school;
}

/** The auditions that these requests led to, and the alarms that were raised on the way. */
async function watchRun(school: School, count: number) {
  const [before, alarms] = [school.results.length, new Set<string | undefined>()];
  const served: Awaited<ReturnType<School['run']>> = [];
  for (let sent = 0; sent < count; sent += 20) {
    served.push(...(await school.run(20)));
    alarms.add(school.teaching().alarm);
  }
  return { served, auditions: school.results.length - before, alarms: [...alarms].filter(Boolean) };
}

describe('teaching from nothing', () => {
  it('starts on the reference, hands over the easy prompts, and then only keeps watch', async () => {
    const school = await open({ cheap: EASY_ONLY });
    expect([shareOf(await school.run(29), 'cheap'), school.results.length]).toEqual([0, 29]);
    expect(meanQuality(await school.run(800))).toBeGreaterThan(0.96);
    const { served, auditions } = await watchRun(school, 600);
    expect([meanQuality(served) > 0.96, shareOf(served, 'cheap') > 0.45, auditions < 25]).toEqual([true, true, true]);
    expect(school.teaching().phase).toBe('Watching');
  });

  it('never pays for a far dearer backend, and soon drops one that is outclassed', async () => {
    const skills = { cheap: EASY_ONLY, dearer: PERFECT, poor: { hard: 0.2 } };
    const school = await settled(skills, { ...POOL, dearer: { price: 30 }, poor: { price: 3 } });
    const [dearer, poor, cheap] = ['dearer', 'poor', 'cheap'].map((name) => school.summary(name));
    expect([dearer.dropped?.reason, poor.dropped?.reason]).toEqual(['NoCheaper', 'Outclassed']);
    expect([dearer.grades < 3, poor.grades < cheap.grades / 2]).toEqual([true, true]);
  });

  it('finds that a backend of the same price is cheaper, when it writes less', async () => {
    const school = await open(
      { cheap: PERFECT, twin: PERFECT },
      { ...POOL, cheap: { price: 10 }, twin: { price: 10 } },
    );
    school.outputTokens = { dear: 1500, cheap: 150, twin: 1500 };
    expect(shareOf((await school.run(300)).slice(200), 'cheap')).toBeGreaterThan(0.9);
    expect(school.summary('twin').dropped).toBeDefined();
  });

  it('spends nothing when the reference is free', async () => {
    const school = await open({ cheap: PERFECT }, { dear: { price: 0 }, cheap: { price: 0 } });
    await school.run(20);
    expect([school.results, school.teaching().phase]).toEqual([[], 'NothingCheaper']);
  });

  it('gives a useless backend nothing, although the average has room', async () => {
    const school = await open({ cheap: { hard: 0 } });
    expect([shareOf(await school.run(400), 'cheap'), school.teaching().phase]).toEqual([0, 'NothingCheaper']);
  });

  it('does not wait for ever on a backend that is never graded', async () => {
    const school = await settled({ cheap: EASY_ONLY }, { ...POOL, filtered: { price: 0.1, contextWindow: 50 } });
    expect([school.teaching().phase, school.summary('filtered').share]).toEqual(['Watching', 0]);
  });
});

describe('teaching from a trained model', () => {
  async function trained(belief: Skill) {
    const school = await open({ cheap: EASY_ONLY });
    const { model, core } = school.fleet;
    const predict = (_, text: string) => ({
      quality: Float64Array.of(belief[kindOf(text)]!, 1),
      outputTokens: Float64Array.of(100, 100),
      context: new Float32Array(0),
    });
    const predictor = { ...model.predictor, models: ['cheap', 'dear'], contextSize: 0, predict };
    const averages = [0.5, 1].map((quality) => ({ quality, inputTokens: 100, outputTokens: 100 }));
    await core.configure(school.fleet.config(), { ...model, fingerprint: 'trained', predictor, averages });
    await school.fleet.clock.advance(11_000);
    return school;
  }

  it('hands over sooner', async () => {
    expect(shareOf(await (await trained(EASY_ONLY)).run(29, {}, [0], 300), 'cheap')).toBeGreaterThan(0);
  });

  it('keeps the floor although the model has it backwards', async () => {
    const served = (await (await trained({ easy: 0.5, hard: 1 })).run(1000)).slice(600);
    expect([meanQuality(served) > 0.95, shareOf(served, 'cheap') > 0.4]).toEqual([true, true]);
  });
});

describe('keeping watch', () => {
  it('says that quality has fallen when a backend gets worse, and takes its traffic', async () => {
    const skills: Record<string, Skill> = { cheap: EASY_ONLY };
    const school = await settled(skills);
    skills.cheap = { easy: 0.2, hard: 0 };
    const truth = (800 + 500 * meanQuality(await school.run(500))) / 1300;
    const { value, low, high, verdict } = school.servedQuality;
    expect(truth).toBeLessThan(0.93);
    expect([low < truth, value < 0.93, high > truth, verdict === 'Held']).toEqual([true, true, true, false]);
    await school.run(400);
    expect(meanQuality(await school.run(300))).toBeGreaterThan(0.95);
  });

  it('brings a dropped backend back when its price is cut', async () => {
    const school = await settled({ cheap: EASY_ONLY, twin: PERFECT }, { ...POOL, twin: { price: 30 } });
    await school.fleet.reconfigure({ ...POOL, twin: { price: 1 }, judge: { price: 0.5 } });
    expect(shareOf((await school.run(600)).slice(400), 'twin')).toBeGreaterThan(0.4);
  });

  it('learns a new kind of prompt', async () => {
    const school = await settled({ cheap: { ...EASY_ONLY, legal: 1 } });
    school.apartMs = 50;
    expect((await watchRun(school, 200)).alarms).toEqual([]);
    school.kinds = ['legal'];
    expect((await watchRun(school, 300)).alarms).toContain('TrafficDrifted');
    expect(shareOf(await school.run(100), 'cheap')).toBeGreaterThan(0.9);
  });

  it('soon takes a new kind of prompt from a backend that is poor at it, and keeps the floor on it if it lasts', async () => {
    const school = await settled({ cheap: { hard: 1, legal: 0.5 } });
    school.apartMs = 50;
    expect(shareOf(await school.run(100), 'cheap')).toBeGreaterThan(0.9);
    school.kinds = ['legal'];
    expect(meanQuality(await school.run(200))).toBeGreaterThan(0.75);
    expect(meanQuality((await school.run(3500, {}, [0], 5)).slice(3000))).toBeGreaterThan(0.95);
  });

  it('spends little on traffic shifts that are over before their grades could help', async () => {
    const school = await settled();
    school.apartMs = 50;
    const shifts: Awaited<ReturnType<typeof watchRun>>[] = [];
    for (let shift = 0; shift < 10; shift++) {
      school.kinds = [shift % 2 ? 'easy' : 'hard'];
      shifts.push(await watchRun(school, 100));
    }
    expect(mean(shifts.slice(4).map(({ auditions }) => auditions))).toBeLessThan(6);
    expect(meanQuality(shifts.flatMap(({ served }) => served))).toBeGreaterThan(0.95);
  });

  it('does not heed callers who are as stern with the reference as with the rest', async () => {
    const school = await settled();
    for (let count = 0; count < 400; count++) {
      await school.fleet.core.feedback((await school.ask()).id, { quality: 0.5 });
    }
    await school.run(600);
    expect([school.teaching().alarm, school.summary('cheap').share > 0.4]).toEqual([undefined, true]);
  });
});
