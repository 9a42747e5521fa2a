import { Factorization } from '../numerics/factorization';
import { gradientError, jitter, randomUnit } from '../numerics/gradient.fixture';
import { Perceptron } from '../numerics/perceptron';
import { seededRandom } from '../numerics/random';
import { DualHeadNetwork } from '../dual-head/network';
import { EMBEDDING_SIZE } from './embedding';
import { classLoss } from './fitting/class-loss';
import { twoStageLoss } from '../contrastive-groups/fit-loss';
import { dualHeadLoss } from '../dual-head/fit';
import { squaredError } from './fitting/fit-length';
import { factorizationLoss } from '../matrix-factorization/fit';
import { directionLoss, tripletLoss } from '../preference-prior/fit';
import { tagLoss } from '../forest/fit-tag-projection';

const random = seededRandom(1);
const unit = (size = 5) => randomUnit(size, random);
const numbers = (...values) => Float64Array.from(values);
const compared = [
  { embedding: unit(), pairs: Uint32Array.of(1, 2, 7) },
  { embedding: unit(), pairs: Uint32Array.of(3) },
  { embedding: unit(), pairs: new Uint32Array(0) },
];

function expectGradient(parameters, loss, batch): void {
  expect(gradientError(jitter(parameters, random), (gradient) => loss(batch, gradient))).toBeLessThan(1e-6);
}

describe('the gradient agrees with finite differences', () => {
  it("for MixLLM's tag loss", () => {
    const shift = new Perceptron([5, 5]);
    const batch = [0, 2, 2, 1].map((domain) => ({ input: unit(), domain }));
    expectGradient(shift.parameters, tagLoss(shift, [unit(), unit(), unit()]), batch);
  });

  it("for MixLLM's length network", () => {
    const network = new Perceptron([5, 4, 1]);
    expectGradient(network.parameters, (input, gradient) => squaredError(network, input, 2, gradient), unit());
  });

  it("for OmniRouter's two heads, with gaps in the outcomes", () => {
    const network = new DualHeadNetwork(3);
    expectGradient(network.parameters, dualHeadLoss(network, 10), [
      { embedding: unit(EMBEDDING_SIZE), quality: numbers(1, 0, 0.5), outputTokens: numbers(5, 42, 900) },
      { embedding: unit(EMBEDDING_SIZE), quality: numbers(NaN, 1, 0), outputTokens: numbers(NaN, NaN, 17) },
    ]);
  });

  it("for RouteLLM's matrix factorisation", () => {
    const factors = new Factorization({ inputs: 5, rank: 2, items: 3 });
    expectGradient(factors.parameters, factorizationLoss(factors), compared);
  });

  it('for the classifiers of RouteLLM and TensorOpera', () => {
    const network = new Perceptron([5, 4, 3]);
    const [first, second] = [unit(), unit()];
    expectGradient(network.parameters, classLoss(network), [
      { input: () => first, labels: numbers(0.2, 0.5, 0.3), weight: 2 },
      { input: () => second, labels: numbers(0.9, NaN, 0.1), weight: 0.5 },
    ]);
  });

  it("for PILOT's triplet loss", () => {
    const projection = new Perceptron([5, 3]);
    expectGradient(
      projection.parameters,
      tripletLoss(projection),
      [0, 1, 2, 3].map(() => [unit(), unit(), unit()]),
    );
  });

  it("for PILOT's model embeddings", () => {
    const embeddings = new Float64Array(15);
    expectGradient(embeddings, directionLoss(embeddings, 5), compared);
  });

  it('for the three losses of two-stage routing', () => {
    const shape = { inputs: 5, rank: 2, items: 6 };
    const parameters = new Float64Array(Factorization.parameterCount(shape) + 6);
    const performance = [0, 1, 2, 3].map(() => Float64Array.from(unit(3)));
    expectGradient(
      parameters,
      twoStageLoss(new Factorization(shape, parameters), parameters.subarray(-6), performance),
      [
        {
          embedding: unit(),
          groups: [{ positives: [0], negatives: [1], margin: 2.5 }],
          models: { positives: [2, 4], negatives: [3, 5] },
        },
        {
          embedding: unit(),
          groups: [{ positives: [1], negatives: [0], margin: 0.5 }],
          models: { positives: [2, 3], negatives: [] },
        },
      ],
    );
  });
});
