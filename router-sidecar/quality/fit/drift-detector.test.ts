import { lexicalFeatures } from '../../../predictors/encoders/lexical/lexical-encoder';
import { seededRandom } from '../../../predictors/numerics/random';
import { designOf } from '../../../predictors/taught/design';
import { sketchOf } from '../../../predictors/taught/sketch';
import { promptOf } from './made-up.fixture';
import { DriftDetector } from './drift-detector';

/** The positions of the prompts at which it noticed a change. */
function alarmsIn(count: number, promptAt: (at: number, random: () => number) => string, apartMs = 100) {
  const [driftDetector, random] = [new DriftDetector(), seededRandom(1)];
  const prompts = Array.from({ length: count }, (_, at) => lexicalFeatures(promptAt(at, random)));
  const design = designOf(prompts.slice(0, 20).map(sketchOf));
  return [...prompts.keys()].filter((at) => driftDetector.noticesDrift(prompts[at], design, at * apartMs));
}

const mix = (easyShare: number, random: () => number) => promptOf(random() < easyShare ? 'easy' : 'hard', random);

it('is quiet while the mix stays the same', () => {
  expect(alarmsIn(3000, (_, random) => mix(0.5, random))).toEqual([]);
});

it('notices a new subject within a few dozen prompts, and once', () => {
  const alarms = alarmsIn(1500, (at, random) => (at < 1000 ? mix(0.5, random) : promptOf('legal', random)));
  expect(alarms.map((at) => at > 1000 && at < 1036)).toEqual([true]);
});

it('notices a mix that changes slowly', () => {
  expect(alarmsIn(3000, (at, random) => mix(0.8 - at / 5000, random)).length).toBeGreaterThan(0);
});

it('does not take a long tool loop for a change', () => {
  expect(alarmsIn(600, (at, random) => (at < 300 ? mix(0.5, random) : 'Fix the failing build'))).toEqual([]);
});

it('looks at only some prompts of heavy traffic', () => {
  const brief = (at: number, random: () => number) => promptOf(at >= 2000 && at < 2100 ? 'legal' : 'easy', random);
  expect([alarmsIn(2500, brief).length > 0, alarmsIn(2500, brief, 1).length]).toEqual([true, 0]);
});
