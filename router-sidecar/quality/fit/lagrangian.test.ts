import fc from 'fast-check';
import { mean } from '../../../predictors/numerics/vectors';
import { solveLagrangian, type Predictions } from './lagrangian';

const predictionsOf = (grades: number[], usd: number): Predictions => ({
  grades: Float64Array.from(grades),
  usd: new Float64Array(grades.length).fill(usd),
  shift: 0,
  least: new Float64Array(grades.length),
});

describe('the Lagrangian solve', () => {
  it('mixes two prices to meet the floor when all prompts look alike', () => {
    const { shares, quality, cost } = solveLagrangian([predictionsOf([1, 1], 1), predictionsOf([0.8, 0.8], 0.1)], 0.95);
    expect([shares[1], quality, cost]).toEqual([expect.closeTo(0.25), expect.closeTo(0.95), expect.closeTo(0.775)]);
  });

  it('gives a backend no row on which it falls short of its least grade', () => {
    const poor = { ...predictionsOf([0.9, 0.4], 0.1), least: Float64Array.of(0.5, 0.5) };
    expect([...solveLagrangian([predictionsOf([1, 1], 1), poor], 0.1).winners]).toEqual([1, 0]);
  });

  it('keeps the floor, and never costs less for a higher one', () => {
    const grades = fc.array(
      fc.nat(20).map((grade) => grade / 20),
      { minLength: 8, maxLength: 8 },
    );
    const predicted = fc.tuple(grades, fc.integer({ min: 1, max: 50 })).map(([own, usd]) => predictionsOf(own, usd));
    const holds = fc.property(fc.array(predicted, { minLength: 1, maxLength: 4 }), (options) => {
      const [low, high] = [solveLagrangian(options, 0.8), solveLagrangian(options, 1)];
      expect(low.quality).toBeGreaterThanOrEqual(0.8 * mean(options[0].grades) - 1e-9);
      expect(high.quality).toBeGreaterThanOrEqual(mean(options[0].grades) - 1e-9);
      expect(high.cost).toBeGreaterThanOrEqual(low.cost - 1e-9);
      expect(low.shares.reduce((sum, share) => sum + share)).toBeCloseTo(1);
    });
    fc.assert(holds, { seed: 1, numRuns: 200 });
  });
});
