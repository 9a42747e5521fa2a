import fc from 'fast-check';
import { lexicalFeatures } from '../../../predictors/encoders/lexical/lexical-encoder';
import { sketchOf } from '../../../predictors/taught/sketch';
import { GOAL, rowsOf } from '../fit/made-up.fixture';
import { decodeFittedPolicy, decodeRow, encodeFittedPolicy, encodeRow } from './codec';
import { Forecaster } from '../fit/forecaster';
import { train } from '../fit/train';

const rows = rowsOf(40);
const fitted = train({ goal: GOAL, rows, requests: 40 });

describe('the stored forms', () => {
  it('give back a row and a fitted policy', () => {
    const row = {
      ...rows[1],
      id: 'a',
      workload: 'lead',
      chance: 0.5,
      ineligible: ['x'],
      control: { quality: 0, same: false },
    };
    expect(decodeRow(encodeRow(row))).toEqual(row);
    const features = lexicalFeatures('prove the lemma');
    const restored = decodeFittedPolicy(encodeFittedPolicy(fitted));
    expect(restored?.fit).toBeDefined();
    expect(new Forecaster(GOAL, restored).advise(features, 9)).toEqual(
      new Forecaster(GOAL, fitted).advise(features, 9),
    );
  });

  it('refuse what is cut short, or of another version', () => {
    const [row, fittedPolicy] = [encodeRow(rows[0]), encodeFittedPolicy(fitted)];
    const isRefused = (share: number) =>
      !decodeRow(row.subarray(0, Math.floor(share * row.length))) &&
      !decodeFittedPolicy(fittedPolicy.subarray(0, Math.floor(share * fittedPolicy.length)));
    fc.assert(fc.property(fc.double({ min: 0, max: 0.999, noNaN: true }), isRefused), { seed: 1, numRuns: 50 });
    expect(decodeFittedPolicy(encodeFittedPolicy({ ...fitted, version: 3 as 1 }))).toBeUndefined();
  });
});

describe('a training run of any sample', () => {
  const keys = ['a', 'b', 'c'];
  const tokens = fc.constantFrom(0, 1, 300, 1e9);
  const outcome = fc.record({
    quality: fc.constantFrom(0, 0.3, 1),
    outputTokens: tokens,
    same: fc.option(fc.boolean(), { nil: undefined }),
  });
  const cells = fc.dictionary(fc.constantFrom(...keys), outcome, { noNullPrototype: true });
  const row = fc.record({
    prompt: fc.string(),
    inputTokens: tokens,
    own: outcome,
    graded: cells,
    prior: fc.option(cells, { nil: undefined }),
    workload: fc.constantFrom('chat', undefined),
    control: fc.option(fc.record({ quality: fc.constantFrom(0, 1), same: fc.constantFrom(false, false, true) }), {
      nil: undefined,
    }),
  });
  const price = fc.constantFrom(0, 0.1, 10).map((usd) => ({ inputPerMillionTokens: usd, outputPerMillionTokens: usd }));
  const prices = fc.tuple(price, price, price, price);

  it('gives the same fitted policy for the same input, and leaves the input alone', () => {
    const input = { goal: GOAL, rows: rowsOf(60), requests: 60, previous: fitted };
    const copy = JSON.stringify(input);
    expect(JSON.stringify(train(input))).toBe(JSON.stringify(train(input)));
    expect(JSON.stringify(input)).toBe(copy);
  });

  it('gives a fitted policy that can be stored, and finite advice', () => {
    const holds = fc.property(
      fc.array(row, { maxLength: 90, size: 'max' }),
      prices,
      fc.constantFrom(0, 0.9, 1),
      fc.record({ trustsJudge: fc.boolean(), confidence: fc.constantFrom(undefined, 0.9) }),
      (drafts, usd, relative, terms) => {
        const goal = {
          ...GOAL,
          ...terms,
          workloads: [{ name: 'chat', relative: 0.5 }],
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
