import { seededRandom } from '../../../predictors/numerics/random';
import { SharedRecord } from '../../state/shared-record';
import { SIDE_SHAPE, SideFigures } from './rollout-figures';

it("gives an interval that covers the true mean, although a conversation's turns are alike", () => {
  const random = seededRandom(1);
  let covered = 0;
  for (let trial = 0; trial < 100; trial++) {
    const side = new SideFigures(new SharedRecord('side', SIDE_SHAPE, () => undefined));
    for (let conversation = 0; conversation < 60; conversation++) {
      const [id, usd] = [Math.floor(1e6 * random()), random()];
      for (let turn = 0; turn < 4; turn++) side.ended(id, 'completed', usd);
    }
    const { low = NaN, high = NaN } = side.status.costUsd!;
    covered += Number(low < 0.5 && 0.5 < high && high - low < 0.3);
  }
  expect(covered).toBeGreaterThanOrEqual(90);
});
