import { logSumExp } from '../../../../predictors/numerics/activations';
import { gradientError, jitter, near, randomUnit } from '../../../../predictors/numerics/gradient.fixture';
import { seededRandom } from '../../../../predictors/numerics/random';
import { addScaled, argmax, dot } from '../../../../predictors/numerics/vectors';
import { FeedbackPolicy, HEAD_SIZE } from './feedback-policy';
import { confidence, ThumbsNetwork } from './thumbs-network';

const BACKENDS = ['a', '__proto__'];
const TOPICS = [Float32Array.of(1, 0, 0, 0), Float32Array.of(0, 1, 0, 0)];

function adjusted(network, context, backends = BACKENDS, record = false): number[] {
  const scores = new Float64Array(backends.length);
  network.adjust(context, backends, scores, record);
  return [...scores];
}

describe('FeedbackPolicy', () => {
  it('has the gradient of eq. 21, by finite differences', () => {
    const random = seededRandom(1);
    const policy = new FeedbackPolicy(4);
    const context = randomUnit(4, random);
    const heads = [0, 1, 2].map(() => jitter(new Float64Array(HEAD_SIZE), random));
    const logProbability = (pick) => (gradient) => {
      gradient.set(pick(policy.gradient(context, heads, 1)));
      const outputs = heads.map((head) => dot(policy.hidden(context), head));
      return outputs[1] - logSumExp(outputs);
    };
    expect(
      gradientError(
        policy.trunk.parameters,
        logProbability(({ trunk }) => trunk),
      ),
    ).toBeLessThan(1e-6);
    heads.forEach((head, at) => {
      expect(
        gradientError(
          head,
          logProbability((found) => found.heads[at]),
        ),
      ).toBeLessThan(1e-6);
    });
  });
});

describe('ThumbsNetwork', () => {
  it('bounds the confidence of eq. 17 where outputs are constant', () => {
    expect([0, 1, 3].map(confidence)).toEqual([1, 0.5, 0.25]);
  });

  it.each([true, false])('moves the chosen backend the way of a first thumb (good: %s)', (good) => {
    const network = new ThumbsNetwork(4);
    expect(adjusted(network, TOPICS[0])).toEqual([0, 0]);
    network.learn(TOPICS[0], BACKENDS, 0, good ? 0.5 : -0.5);
    expect(adjusted(network, TOPICS[0]).map(Math.sign)).toEqual(good ? [1, -1] : [-1, 1]);
  });

  it('learns from its own choices which backend suits which topic, against a wrong prior', () => {
    const network = new ThumbsNetwork(4);
    const random = seededRandom(2);
    const choose = (topic) => {
      const [first, second] = adjusted(network, TOPICS[topic], BACKENDS, true);
      return argmax([first + 0.1, second]);
    };
    for (let request = 0; request < 600; request++) {
      const chosen = choose(request % 2);
      const good = random() < (chosen === request % 2 ? 0.9 : 0.3);
      network.learn(TOPICS[request % 2], BACKENDS, chosen, Number(good) - [0.7, 0.6][chosen]);
    }
    expect([choose(0), choose(1)]).toEqual([0, 1]);
  });

  it('adds little for a backend that is as good as forecast', () => {
    const network = new ThumbsNetwork(4);
    for (let request = 0; request < 2000; request++) {
      const chosen = request % 2;
      const forecast = [0.9, 0.5][chosen];
      network.learn(TOPICS[0], BACKENDS, chosen, Number((request >> 1) % 10 < 10 * forecast) - forecast);
    }
    for (const score of adjusted(network, TOPICS[0])) expect(Math.abs(score)).toBeLessThan(0.02);
  });

  it('stays bounded under endless thumbs down, and leaves a new backend at zero', () => {
    const network = new ThumbsNetwork(4);
    for (let request = 0; request < 3000; request++) network.learn(TOPICS[0], BACKENDS, 0, -0.5);
    expect(adjusted(network, TOPICS[0], ['new', 'a'])).toEqual(near([0, -0.3]));
  });

  it('brings routers to the same scores when their changes are summed', () => {
    const routers = [new ThumbsNetwork(4), new ThumbsNetwork(4)];
    const totals = new Map();
    routers.forEach((router, at) => {
      for (let request = 0; request < 20; request++) router.learn(TOPICS[at], BACKENDS, at, 0.5);
      for (const [name, change] of router.takeChanges()) {
        if (totals.has(name)) addScaled(totals.get(name), change, 1);
        else totals.set(name, change);
      }
    });
    for (const router of routers) router.load(totals);
    expect(adjusted(routers[0], TOPICS[1])).toEqual(adjusted(routers[1], TOPICS[1]));
    expect(TOPICS.map((topic) => argmax(adjusted(routers[0], topic)))).toEqual([0, 1]);
    expect(routers[0].takeChanges().size).toBe(0);
  });

  it('keeps what it has not yet shared, and ignores damaged blocks', () => {
    const network = new ThumbsNetwork(4);
    network.learn(TOPICS[0], BACKENDS, 0, 0.5);
    const before = adjusted(network, TOPICS[0]);
    network.load(
      new Map([
        ['trunk', new Float64Array(3)],
        ['head:a', new Float64Array(HEAD_SIZE).fill(NaN)],
      ]),
    );
    expect(adjusted(network, TOPICS[0])).toEqual(near(before, 12));
  });
});
