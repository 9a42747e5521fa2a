import { seededRandom } from '../../predictors/numerics/random';
import { ARCHIVE, readAll, ROW_LIFE_MS } from '../quality/sample/archive';
import { runTraining } from '../quality/fit/run-training';
import { type Kind, promptOf as madeUpPrompt } from '../quality/fit/made-up.fixture';
import { policyPrefix } from '../state/keys';
import { meanQuality, request, shareOf } from './fleet.fixture';
import { POOL, School, SELF_TEACHING } from './school.fixture';

const keyOf = (list: string) => policyPrefix('chat') + list;
const rowsOf = async (school: School) => (await readAll(school.fleet.store.inner, keyOf('sample:2'))).items;
const fitters = (school: School) => [...school.fleet.routers.keys()].filter((at) => school.teaching(at).fitting);

async function taught(routers = 1) {
  const school = await School.open(POOL, {}, routers);
  await school.run(300);
  return school;
}

describe('a fleet that teaches itself', () => {
  it('starts on the reference, and then sends easy prompts to the cheap backend, on every router', async () => {
    const school = await School.open(POOL, {}, 3);
    expect(school.teaching(2)).toMatchObject({ phase: 'Auditioning', reference: 'dear', judge: { inPool: false } });
    const served = await school.run(400);
    expect(shareOf(served.slice(0, 20), 'dear')).toBe(1);
    expect(shareOf(served.slice(300), 'cheap')).toBeGreaterThan(0.55);
    expect(meanQuality(served)).toBeGreaterThan(0.96);
    expect(new Set(school.trains).size).toBe(1);

    const { backends, savedUsd, requests } = school.teaching(1);
    const { low, high } = backends.find(({ name }) => name === 'cheap')!.quality!;
    expect([low < 2 / 3 && 2 / 3 < high, savedUsd > 0, requests]).toEqual([true, true, 400]);
    const explained = await (
      await school.addRouter()
    ).explain(request({ text: 'Say hello to guest number 7, please' }));
    expect(explained).toMatchObject({ chosen: 'cheap', teaching: { auditions: school.teaching().auditions } });
    expect((await school.ask({ text: 'Say hello to guest number 7, please', needs: ['vision'] })).backend).toBe('dear');
  });

  it('notices new traffic on the router that fits, and every router auditions more until it has the rows', async () => {
    const school = await School.open(POOL, {}, 0);
    let isStudying = true;
    const train = async (job) => (isStudying ? runTraining(job) : new Promise<never>(() => {}));
    for (let count = 0; count < 2; count++) await school.addRouter(train);
    const random = seededRandom(1);
    const send = async (kind: Kind, count: number) => {
      for (let sent = 0; sent < count; sent++) {
        await school.ask({ text: madeUpPrompt(kind, random) }, sent % 2);
        await school.fleet.clock.advance(200);
      }
    };
    school.qualityOf = () => 1;
    await send('easy', 1000);
    const follower = 1 - fitters(school)[0];
    expect(school.teaching(follower)).toMatchObject({ phase: 'Watching', alarm: undefined });
    const thin = school.teaching(follower).auditionShare;
    await send('legal', 70);
    expect(school.teaching(follower).alarm).toBe('TrafficDrifted');
    expect(school.teaching(follower).auditionShare).toBeGreaterThan(5 * thin);

    isStudying = false;
    await send('legal', 200);
    expect(school.teaching(follower)).toMatchObject({ alarm: 'TrafficDrifted' });
    expect(school.teaching(follower).auditionShare).toBeLessThan(0.5);
  });

  it('keeps no text in the store', async () => {
    const school = await School.open();
    await school.run(60);
    const lists = await Promise.all(
      ['sample:2', 'fit:2', 'lesson:2'].map((list) => readAll(school.fleet.store.inner, keyOf(list))),
    );
    expect(lists.every(({ items }) => items.length > 0)).toBe(true);
    expect(Buffer.concat(lists.flatMap(({ items }) => items)).toString('latin1')).not.toMatch(
      /hello|guest|integral|words/,
    );
  });

  it('gets another fitter when the first dies', async () => {
    const school = await School.open(POOL, {}, 2);
    await school.run(20);
    const [first] = fitters(school);
    school.fleet.connections[first].cut = true;
    await school.run(200, {}, [1 - first]);
    expect(school.teaching(1 - first)).toMatchObject({
      fitting: true,
      phase: expect.not.stringMatching('Auditioning'),
    });
    school.fleet.connections[first].cut = false;
    await school.run(100);
    expect(fitters(school)).toHaveLength(1);
  });

  it('has a router ready to put the sample back, although no training run is due', async () => {
    const school = await taught(2);
    const [[first], rows] = [fitters(school), (await rowsOf(school)).length];
    await school.fleet.routers[first].close();
    await school.fleet.clock.advance(2000);
    school.fleet.store.wipe();
    await school.fleet.clock.advance(3000);
    expect(await rowsOf(school)).toHaveLength(rows);
  });

  it('keeps what it learned while its judge is missing, and serves the reference if it has learned nothing', async () => {
    const misspelled = { ...SELF_TEACHING, learning: { judge: { backend: 'jugde' }, audition: {} } };
    const [school, fresh] = [await taught(), await School.open(POOL, misspelled)];
    await school.fleet.reconfigure(undefined, misspelled);
    await school.addRouter();
    const served = await school.run(90);
    expect([shareOf(served, 'cheap') > 0.5, meanQuality(served) > 0.95]).toEqual([true, true]);
    expect(shareOf(await fresh.run(30), 'dear')).toBe(1);
    expect([school.fleet.troubles(), fresh.fleet.troubles()]).toEqual([['NotAuditioning'], ['NotAuditioning']]);
  });

  it('serves the dearest backend, and learns nothing against it, while its reference is missing', async () => {
    const school = await taught();
    await school.fleet.reconfigure({ cheap: POOL.cheap, other: { price: 5 }, judge: {} });
    expect([shareOf(await school.run(10), 'other'), school.fleet.troubles()]).toEqual([1, ['NotAuditioning']]);
    await school.fleet.reconfigure({ ...POOL, judge: { price: 0.5 } });
    expect(shareOf(await school.run(30), 'cheap')).toBeGreaterThan(0.5);
  });

  it('reports a training run that fails, and leaves the work to another router', async () => {
    const school = await School.open(POOL, {}, 0);
    await school.addRouter(() => Promise.reject(new Error('out of memory')));
    await school.fleet.clock.advance(1000);
    expect([school.fleet.troubles(), (await school.ask()).backend]).toEqual([['StudyFailed'], 'dear']);
    await school.addRouter();
    await school.run(30);
    expect(school.teaching().auditions).toBeGreaterThan(10);
  });

  it('rests between slow training runs once it has settled, but not when the pool changes', async () => {
    const school = await School.open(POOL, {}, 0);
    let trainingMs = 0;
    await school.addRouter(async (job) => {
      if (trainingMs) await new Promise<void>((done) => school.fleet.clock.after(trainingMs, done));
      return runTraining(job);
    });
    await school.run(1000);
    expect(school.teaching().phase).toBe('Watching');
    const [before, rows] = [school.trains.length, (await rowsOf(school)).length];
    trainingMs = 3000;
    await school.run(3000, {}, [0], 10);
    expect((await rowsOf(school)).length - rows).toBeGreaterThan(12);
    expect(school.trains.length - before).toBe(1);
    await school.fleet.reconfigure({ ...POOL, added: { price: 0.05 }, judge: {} });
    await school.fleet.clock.advance(1000);
    expect(school.trains.length - before).toBe(2);
  });

  it('routes on by its fitted policy while the store is away, and puts all back if it returns empty', async () => {
    const school = await taught(2);
    const [rows, backgroundRequests] = [(await rowsOf(school)).length, school.backgroundRequests.length];
    school.fleet.store.mode = 'down';
    await school.fleet.clock.advance(500);
    expect(shareOf(await school.run(30), 'cheap')).toBeGreaterThan(0.5);
    expect(school.backgroundRequests).toHaveLength(backgroundRequests);
    school.fleet.store.wipe();
    school.fleet.store.recover();
    await school.fleet.clock.advance(2000);
    expect(await rowsOf(school)).toHaveLength(rows);
    await school.addRouter();
    expect(shareOf(await school.run(30, {}, [2]), 'cheap')).toBeGreaterThan(0.5);
  });

  it('starts again after a reset', async () => {
    const school = await taught(2);
    for (const [list, terms] of Object.entries(ARCHIVE))
      await school.fleet.store.inner.append(keyOf(list), [], { ...terms, restart: true });
    await school.fleet.clock.advance(1000);
    expect(school.teaching(1)).toMatchObject({ phase: 'Auditioning', auditions: 0 });
    expect(shareOf(await school.run(10), 'dear')).toBe(1);
  });

  it('leaves out damaged rows with a warning, and replaces a damaged fitted policy', async () => {
    const school = await taught();
    const { inner } = school.fleet.store;
    const [fittedPolicy] = (await inner.readList(keyOf('lesson:2'), 0, 1)).items;
    await inner.append(keyOf('sample:2'), [Buffer.from('nonsense')], ARCHIVE['sample:2']);
    await inner.append(keyOf('lesson:2'), [fittedPolicy.subarray(0, 99)], ARCHIVE['lesson:2']);
    await school.fleet.clock.advance(2000);
    expect(school.fleet.warnings).toEqual(['rows of the sample cannot be read, and are left out']);
    expect(shareOf(await school.run(30), 'cheap')).toBeGreaterThan(0.5);
  });

  it('clears rows from the store when they expire', async () => {
    const school = await School.open();
    await school.run(10);
    school.fleet.clock.wallOffset = 1.1 * ROW_LIFE_MS;
    await school.run(1);
    expect(await rowsOf(school)).toHaveLength(1);
  });

  it('auditions a backend that is added, and one whose model is edited, before either serves', async () => {
    const school = await taught();
    await school.fleet.reconfigure({ ...POOL, cheap: { price: 0.1, model: 'new' }, added: { price: 0.05 }, judge: {} });
    expect(shareOf(await school.run(10), 'dear')).toBe(1);
    expect(shareOf((await school.run(400)).slice(300), 'dear')).toBeLessThan(0.5);
  });

  it('keeps its fitted policy and spends nothing when learning is turned off', async () => {
    const school = await taught();
    const backgroundRequests = school.backgroundRequests.length;
    await school.fleet.reconfigure(undefined, {
      ...SELF_TEACHING,
      learning: { ...SELF_TEACHING.learning, enabled: false },
    });
    expect(shareOf(await school.run(90), 'cheap')).toBeGreaterThan(0.5);
    expect(school.backgroundRequests).toHaveLength(backgroundRequests);
  });
});

describe("callers' feedback", () => {
  it('is compared with the judge, whichever comes first', async () => {
    const school = await School.open(POOL, {}, 2);
    await school.fleet.routers[1].feedback((await school.ask()).id, { good: true });
    const [{ id }] = await school.run(1);
    await school.fleet.routers[1].feedback(id, { good: false });
    await school.fleet.clock.advance(1000);
    expect(school.teaching().judge.agreement).toEqual({ share: 0.5, grades: 2 });
    expect(school.fleet.core.status().quality).toEqual({ value: 0.5, basis: 'measured' });
  });

  it('takes traffic from a backend that the judge likes and callers do not', async () => {
    const school = await taught();
    const served = [];
    for (let count = 0; count < 500; count++) {
      const { id, backend } = await school.ask();
      await school.fleet.core.feedback(id, { good: backend === 'dear' });
      await school.fleet.clock.advance(100);
      served.push({ backend });
    }
    expect(school.teaching().alarm).toBe('FeedbackDisagrees');
    expect(shareOf(served.slice(400), 'cheap')).toBeLessThan(0.2);
  });
});
