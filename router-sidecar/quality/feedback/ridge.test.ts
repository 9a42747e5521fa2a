import { gaussian, seededRandom } from '../../../predictors/numerics/random';
import { choleskySolve } from '../../../predictors/numerics/cholesky';
import { addInto } from '../../state/store';
import { writeInputs } from './context';
import {
  centered,
  evidenceSize,
  fitRidge,
  linear,
  meanTarget,
  observation,
  packedInverse,
  quadraticForm,
} from './ridge';

const PRIOR = { intercept: 0.3, interceptPrecision: 1e-6, slopePrecision: 1e-6 };

function evidenceFor(weights: number[], count: number) {
  const random = seededRandom(1);
  const evidence = new Float64Array(evidenceSize(weights.length));
  for (let row = 0; row < count; row++) {
    const inputs = Float64Array.from(weights, (_, at) => (at === 0 ? 1 : gaussian(random)));
    addInto(evidence, observation(inputs, linear(Float64Array.from(weights), inputs), evidence.slice()));
  }
  return evidence;
}

describe('ridge regression from additive evidence', () => {
  it('recovers the weights, and the prior when there is no evidence', () => {
    expect([...fitRidge(evidenceFor([0.5, -2, 3], 20), 3, PRIOR)!.weights]).toEqual(
      [0.5, -2, 3].map((weight) => expect.closeTo(weight, 4)),
    );
    expect([...fitRidge(evidenceFor([1, 1], 0), 2, PRIOR)!.weights]).toEqual([expect.closeTo(0.3), 0]);
    expect(meanTarget(evidenceFor([0.25, 0, 0, 0], 9))).toBeCloseTo(0.25);
  });

  it('gives the quadratic form of the inverse', () => {
    const { lower } = fitRidge(evidenceFor([1, 1, 1, 1, 1], 12), 5, PRIOR)!;
    const inputs = Float64Array.of(1, 0.2, -0.7, 3, 0.1);
    expect(quadraticForm(packedInverse(lower, 5), inputs)).toBeCloseTo(
      linear(inputs, choleskySolve(lower, inputs)),
      10,
    );
  });

  it('moves a record to another center exactly', () => {
    const recordOf = (...inputs: number[]) =>
      observation(Float64Array.from(inputs), 7, new Float64Array(evidenceSize(3)));
    expect(centered(recordOf(1, 5, 9), Float64Array.of(0, 2, 4))).toEqual(recordOf(1, 3, 5));
  });

  it('folds a long context, and leaves out what is not a number', () => {
    const inputs = new Float64Array(3);
    writeInputs(Float32Array.of(1, 2, 4, NaN, 8), inputs);
    expect([...inputs]).toEqual([1, 5, 2]);
  });
});
