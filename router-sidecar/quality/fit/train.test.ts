import { mean } from '../../../predictors/numerics/vectors';
import { Classroom, LARGE, type Pupil, SMALL } from './classroom.fixture';
import { Forecaster } from './forecaster';
import { DriftDetector } from './drift-detector';
import { train } from './train';

function settled(pupils: Record<string, Pupil> = { large: LARGE, small: SMALL }): Classroom {
  const room = new Classroom(pupils);
  room.send(1000);
  return room;
}

describe('teaching from nothing', () => {
  it('starts on the reference, hands over the easy prompts, and then only keeps watch', () => {
    const room = new Classroom({ large: LARGE, small: SMALL });
    expect(room.send(29)).toMatchObject({ shares: { small: 0 }, auditions: 29 });
    expect(room.send(1000).quality).toBeGreaterThan(0.96);
    const { quality, shares, auditions } = room.send(1000);
    expect(quality).toBeGreaterThan(0.95);
    expect(shares.small).toBeGreaterThan(0.45);
    expect(auditions).toBeLessThan(25);
    expect([...new Set(room.fittedPolicies.map(({ phase }) => phase))]).toEqual([
      'Auditioning',
      'HandingOver',
      'Watching',
    ]);
    const { low, high } = room.summary('small').relativeQuality!;
    expect([low < 0.6, high > 0.4]).toEqual([true, true]);
    const margins = room.fittedPolicies.flatMap(({ summaries: [, small] }) => (small.serves ? [small.margin] : []));
    expect(margins.at(-1)).toBeLessThan(margins[0] / 2);
  });

  it('never pays for a far dearer backend, and soon drops one that is outclassed', () => {
    const room = settled({
      large: LARGE,
      small: SMALL,
      dear: { ...LARGE, price: 30 },
      poor: { price: 3, skill: { hard: 0.2 } },
    });
    expect(room.summary('dear')).toMatchObject({ dropped: 'NoCheaper', serves: false });
    expect(room.summary('poor')).toMatchObject({ dropped: 'Outclassed', serves: false });
    expect(room.summary('dear').grades).toBeLessThan(3);
    expect(room.summary('poor').grades).toBeLessThan(room.summary('small').grades / 2);
  });

  it('stops spending when nothing is cheaper, and looks again after a long rest', () => {
    const room = settled({ large: LARGE, small: { price: 5, skill: { hard: 0.1 } } });
    expect(room.fittedPolicy.phase).toBe('NothingCheaper');
    expect(room.send(500)).toMatchObject({ auditions: 0, shares: { small: 0 } });
    room.pupils.small = { price: 5, skill: { hard: 1 } };
    room.requests += 20_000;
    room.send(600);
    expect(room.send(200).shares.small).toBeGreaterThan(0.5);
  });

  it('spends nothing when the reference is the cheapest', () => {
    const room = new Classroom({ large: { ...LARGE, price: 0 }, small: SMALL, free: { ...SMALL, price: 0 } });
    expect([room.send(100).auditions, room.fittedPolicy.phase]).toEqual([0, 'NothingCheaper']);
  });

  it('does not wait for ever on a backend that is never graded', () => {
    const room = settled({ large: LARGE, small: SMALL, filtered: { ...SMALL, absent: true } });
    expect([room.fittedPolicy.phase, room.summary('filtered').serves]).toEqual(['Watching', false]);
  });

  it('gives the same fitted policy for the same input, and leaves the input alone', () => {
    const { goal, rows, requests, fittedPolicy: previous } = settled();
    const input = { goal, rows, requests, previous };
    const copy = JSON.stringify(input);
    expect(JSON.stringify(train(input))).toBe(JSON.stringify(train(input)));
    expect(JSON.stringify(input)).toBe(copy);
  });
});

describe('teaching from a trained model', () => {
  const trained = (pupil: Pupil, belief = pupil.skill): Pupil => ({ ...pupil, trained: belief });

  it('hands over sooner', () => {
    const early = (pupils: Record<string, Pupil>) => new Classroom(pupils).send(30).shares.small;
    expect(early({ large: LARGE, small: SMALL })).toBe(0);
    expect(early({ large: trained(LARGE), small: trained(SMALL) })).toBeGreaterThan(0.1);
  });

  it('keeps the floor although the model has it backwards', () => {
    const room = settled({ large: trained(LARGE), small: trained(SMALL, { easy: 0.5, hard: 1 }) });
    const { quality, shares } = room.send(500);
    expect([quality > 0.95, shares.small > 0.4]).toEqual([true, true]);
  });
});

describe('keeping watch', () => {
  it('takes traffic from a backend whose quality falls', () => {
    const room = settled();
    room.pupils.small = { ...SMALL, skill: { easy: 0.2, hard: 0 } };
    room.send(2500);
    expect(room.fittedPolicies.some(({ alarm }) => alarm === 'QualityChanged')).toBe(true);
    expect(room.send(500).quality).toBeGreaterThan(0.94);
  });

  it('auditions a new backend, and lets it serve only once it has been graded', () => {
    const room = settled();
    room.pupils.better = { price: 1, skill: { hard: 1 } };
    expect(room.send(20).shares.better).toBe(0);
    room.send(600);
    expect(room.send(200).shares.large).toBeLessThan(0.1);
  });

  it('brings a dropped backend back when its price is cut', () => {
    const room = settled({ large: LARGE, small: SMALL, twin: { ...LARGE, price: 20 } });
    room.pupils.twin = { ...LARGE, price: 1 };
    room.send(600);
    expect(room.send(200).shares.twin).toBeGreaterThan(0.4);
  });

  it.each([
    ['its own requests', 300, new DriftDetector()],
    ['the rows alone', 5000, undefined],
  ])('learns a new kind of prompt from %s', (_, requests, driftDetector) => {
    const room = settled({ large: LARGE, small: { ...SMALL, skill: { easy: 1, hard: 0, legal: 1 } } });
    room.driftDetector = driftDetector;
    room.send(1000);
    expect(room.fittedPolicies.some(({ alarm }) => alarm)).toBe(false);
    room.kinds = ['legal'];
    room.send(requests);
    expect(room.fittedPolicies.some(({ alarm }) => alarm === 'TrafficDrifted')).toBe(true);
    expect(room.send(200).shares.small).toBeGreaterThan(0.9);
  });

  it('soon takes a new kind of prompt from a backend that is poor at it, and keeps the floor on it if it lasts', () => {
    const [watchful, blind] = [new DriftDetector(), undefined].map((driftDetector) => {
      const room = settled({ large: LARGE, small: { ...SMALL, skill: { hard: 1, legal: 0.5 } } });
      room.driftDetector = driftDetector;
      expect(room.send(200).shares.small).toBeGreaterThan(0.9);
      room.kinds = ['legal'];
      return room;
    });
    expect([watchful.send(200).quality > 0.75, blind.send(200).quality]).toEqual([true, 0.5]);
    watchful.send(4000);
    expect(watchful.send(1000).quality).toBeGreaterThan(0.95);
  });

  it('spends little on traffic shifts that are over before their grades could help', () => {
    const room = settled();
    const trafficShifts = Array.from({ length: 20 }, (_, trafficShift) => {
      room.kinds = [trafficShift % 2 ? 'easy' : 'hard'];
      return room.send(100);
    }).slice(4);
    expect(new Set(room.fittedPolicies.map(({ trafficShift }) => trafficShift?.since)).size).toBeGreaterThan(4);
    expect(mean(trafficShifts.map(({ auditions }) => auditions))).toBeLessThan(3);
    expect(mean(trafficShifts.map(({ quality }) => quality))).toBeGreaterThan(0.95);
  });

  it('heeds callers who find a backend worse than the judge does, unless they are as stern with the reference', () => {
    const room = settled();
    const stern = { count: 400, surprise: -160 };
    room.feedback = { large: stern, small: stern };
    room.train();
    expect([room.fittedPolicy.alarm, room.summary('small').share > 0.4]).toEqual([undefined, true]);
    room.feedback = { large: { count: 400, surprise: 0 }, small: stern };
    room.train();
    expect([room.fittedPolicy.alarm, room.summary('small').share < 0.2]).toEqual(['FeedbackDisagrees', true]);
  });

  it('goes back to the reference alone when the reference is another', () => {
    const { goal, fittedPolicy } = settled();
    const forecaster = new Forecaster({ ...goal, reference: 'small' }, fittedPolicy);
    expect([[...forecaster.advise(undefined, 10).serves], forecaster.isTrainingDue(0, 0)]).toEqual([[0, 1], true]);
  });
});
