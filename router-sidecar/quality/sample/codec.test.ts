import fc from 'fast-check';
import { lexicalFeatures } from '../../../predictors/encoders/lexical/lexical-encoder';
import { sketchOf } from '../../../predictors/taught/sketch';
import { Classroom, LARGE, SMALL } from '../fit/classroom.fixture';
import { decodeFittedPolicy, decodeRow, encodeFittedPolicy, encodeRow } from './codec';
import { Forecaster } from '../fit/forecaster';
import { train } from '../fit/train';

const room = new Classroom({ large: LARGE, small: SMALL });
room.send(40);

describe('the stored forms', () => {
  it('give back a row and a fitted policy', () => {
    expect(decodeRow(encodeRow(room.rows[0]))).toEqual(room.rows[0]);
    const features = lexicalFeatures('prove the lemma');
    const restored = decodeFittedPolicy(encodeFittedPolicy(room.fittedPolicy));
    expect(restored?.fit).toBeDefined();
    expect(new Forecaster(room.goal, restored).advise(features, 9)).toEqual(
      new Forecaster(room.goal, room.fittedPolicy).advise(features, 9),
    );
  });

  it('refuse what is cut short, or of another version', () => {
    const [row, fittedPolicy] = [encodeRow(room.rows[0]), encodeFittedPolicy(room.fittedPolicy)];
    const isRefused = (share: number) =>
      !decodeRow(row.subarray(0, Math.floor(share * row.length))) &&
      !decodeFittedPolicy(fittedPolicy.subarray(0, Math.floor(share * fittedPolicy.length)));
    fc.assert(fc.property(fc.double({ min: 0, max: 0.999, noNaN: true }), isRefused), { seed: 1, numRuns: 50 });
    expect(decodeFittedPolicy(encodeFittedPolicy({ ...room.fittedPolicy, version: 2 as 1 }))).toBeUndefined();
  });
});

describe('a training run of any sample', () => {
  const keys = ['a', 'b', 'c'];
  const tokens = fc.constantFrom(0, 1, 300, 1e9);
  const outcome = fc.record({ quality: fc.constantFrom(0, 0.3, 1), outputTokens: tokens });
  const cells = fc.dictionary(fc.constantFrom(...keys), outcome, { noNullPrototype: true });
  const row = fc.record({
    prompt: fc.string(),
    inputTokens: tokens,
    own: outcome,
    graded: cells,
    prior: fc.option(cells, { nil: undefined }),
  });
  const price = fc.constantFrom(0, 0.1, 10).map((usd) => ({ inputPerMillionTokens: usd, outputPerMillionTokens: usd }));
  const prices = fc.tuple(price, price, price, price);

  it('gives a fitted policy that can be stored, and finite advice', () => {
    const holds = fc.property(
      fc.array(row, { maxLength: 90, size: 'max' }),
      prices,
      fc.constantFrom(0, 0.9, 1),
      (drafts, usd, relative) => {
        const goal = {
          backends: keys.map((key, at) => ({ key, price: usd[at] })),
          reference: 'a',
          relative,
          judgePrice: usd[3],
        };
        const rows = drafts.map(({ prompt, own, graded, ...rest }, at) => ({
          ...rest,
          at,
          served: 'a',
          graded: { ...graded, a: own },
          sketch: sketchOf(lexicalFeatures(prompt)),
        }));
        const previous = train({ goal, rows: rows.slice(0, 25), requests: 25 });
        const fittedPolicy = decodeFittedPolicy(encodeFittedPolicy(train({ goal, rows, requests: 100, previous })));
        const forecaster = new Forecaster(goal, fittedPolicy);
        const { quality, outputTokens, serves } = forecaster.advise(lexicalFeatures('anything'), 50);
        expect(fittedPolicy).toBeDefined();
        expect(
          [...quality, ...outputTokens, forecaster.usdPerQuality(0.5)].every((value) => value >= 0 && value < Infinity),
        ).toBe(true);
        expect(serves[0]).toBe(1);
      },
    );
    fc.assert(holds, { seed: 1, numRuns: 15, endOnFailure: true });
  });
});
