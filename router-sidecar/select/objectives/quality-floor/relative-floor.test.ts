import { seededRandom } from '../../../../predictors/numerics/random';
import { mean } from '../../../../predictors/numerics/vectors';
import { SharedRecord } from '../../../state/shared-record';
import { VirtualClock } from '../../../values/virtual-clock';
import type { Estimates, Fleet, Objective } from '../../objective';
import { backendsAt, decide, estimatesOf, objectiveFor } from '../estimates.fixture';
import { createFloor } from './create-floor';
import { referenceOf } from './reference';

const backends = backendsAt(1, 10);
const fleetOf = (): Fleet => ({
  open: (name, shape) => new SharedRecord(name, shape, () => undefined),
  space: 'test',
  state: { clock: new VirtualClock(), routers: 1, idleIntervalMs: 250 },
  trainedQuality: () => undefined,
});
const SUMMARY = { bestQuality: 1, trained: true, recent: undefined };

/** Each prompt is the quality of the cheap backend and of the reference. Gives the quality as a share of the reference's. */
function serve(
  floor: Objective,
  prompts: number[][],
  overrides: Partial<Estimates> = {},
): { quality: number; dear: number[] } {
  const random = seededRandom(1);
  const dear = prompts.map((quality) => {
    const estimates = estimatesOf(quality, [1e-4, 1e-3], overrides);
    return decide(floor, { ...estimates, qualityMultiplier: floor.price!(estimates, random(), true) / 1e-3 });
  });
  return {
    quality: mean(prompts.map((quality, at) => quality[dear[at]])) / mean(prompts.map(([, quality]) => quality)),
    dear,
  };
}

const wave = (length: number, level: number): number[][] =>
  Array.from({ length }, (_, at) => [level * (1 - (0.3 * ((at * 7) % 20)) / 20), level]);

describe('a relative floor', () => {
  const floor = () => objectiveFor({ qualityFloor: { relative: 0.95 } }, backends);

  it('holds through waves of easy and hard prompts, without sending the hard wave to the reference', () => {
    const { quality, dear } = serve(floor(), [...wave(500, 0.9), ...wave(500, 0.4), ...wave(500, 0.9)]);
    expect(quality).toBeCloseTo(0.95, 2);
    expect(mean(dear.slice(500, 1000))).toBeLessThan(0.5);
  });

  it('says so when the reference cannot be had', () => {
    const starved = floor();
    expect(starved.trouble!(SUMMARY)).toBeUndefined();
    serve(starved, wave(1000, 0.9), { eligible: Uint8Array.of(1, 0) });
    expect(starved.trouble!(SUMMARY)?.message).toContain("0.95 of b1's");
  });
});

describe('floors for workloads', () => {
  it('are each kept, with no auditions, although one workload is far busier', () => {
    const fleet: Fleet = { ...fleetOf(), workloads: [{ name: 'strict', qualityFloor: 0.99 }] };
    const floors = createFloor({ relative: 0.9 }, backends, fleet);
    const qualities = [undefined, 'strict', undefined].map(
      (workload) => serve(floors, wave(workload ? 400 : 2000, 0.9), { workload }).quality,
    );
    expect(qualities).toEqual([expect.closeTo(0.9, 1.7), expect.closeTo(0.99, 1.7), expect.closeTo(0.9, 1.7)]);
  });
});

describe('a taught floor', () => {
  const taught = (price: number, isHandingOver = true): Objective => {
    const fleet: Fleet = {
      ...fleetOf(),
      taught: { usdPerQuality: () => price, isHandingOver: () => isHandingOver },
    };
    return createFloor({ relative: 0.95 }, backends, fleet);
  };

  it('corrects a price that is too low for the live traffic', () => {
    const floor = taught(2e-3);
    expect(serve(floor, wave(100, 0.9)).quality).toBeLessThan(0.9);
    serve(floor, wave(1000, 0.9));
    expect(serve(floor, wave(500, 0.9)).quality).toBeCloseTo(0.95, 2);
  });

  it('earns no credit while only the reference may serve', () => {
    const floor = taught(2e-3, false);
    serve(floor, wave(500, 0.9), { eligible: Uint8Array.of(0, 1) });
    expect(floor.currentPrice).toBe(2e-3);
  });
});

describe('the reference', () => {
  const [cheap, middle, dear] = backendsAt(1, 5, 10);
  const none = () => undefined;

  it.each([
    ['the one named', 'b0', [cheap, middle, dear], none, 0],
    ['the best in training', undefined, [cheap, middle, dear], (model: string) => (model === 'm1' ? 0.9 : 0.5), 1],
    [
      'the best as stated',
      undefined,
      [
        { ...cheap, expected: { quality: 0.9 } },
        { ...dear, expected: { quality: 0.8 } },
      ],
      none,
      0,
    ],
    ['the dearest that is selected', undefined, [cheap, middle, { ...dear, selected: false }], none, 1],
  ])('is %s', (_, name, pool, trained, expected) => {
    expect(referenceOf(name, pool, trained)).toBe(expected);
  });
});
