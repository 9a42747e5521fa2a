import type { SampleRow } from '../sample/row';
import { Forecaster } from './forecaster';
import { GOAL, rowsOf } from './made-up.fixture';
import { train } from './train';

const smallIn = (rows: SampleRow[], goal = GOAL) => train({ goal, rows, requests: rows.length }).summaries[1];
const ofFormatOne = (rows: SampleRow[]) =>
  rows.map(({ judge: _, graded: { large, small }, ...row }) => ({
    ...row,
    graded: { large: { ...large, same: undefined }, small: { ...small, same: undefined } },
  }));

it('looks again after a long rest, when nothing was cheaper', () => {
  const rows = rowsOf(120, () => ({ quality: 0, same: false }));
  const previous = train({ goal: GOAL, rows, requests: 120 });
  const later = train({ goal: GOAL, rows, requests: previous.due.requests, previous });
  expect([previous.phase, previous.auditionShare]).toEqual(['NothingCheaper', 0]);
  expect([later.auditionShare > 0, later.summaries[1].auditionChance]).toEqual([true, 1]);
});

it('goes back to the reference alone when the reference is another', () => {
  const fitted = train({ goal: GOAL, rows: rowsOf(60), requests: 60 });
  const forecaster = new Forecaster({ ...GOAL, reference: 'small' }, fitted);
  expect([[...forecaster.advise(undefined, 10).serves], forecaster.isTrainingDue(0, 0)]).toEqual([[0, 1], true]);
});

it("counts a difference as a loss whatever its grade, and never as less than the judge's own gap", () => {
  const [passed, failed] = [1, 0].map((quality) =>
    smallIn(rowsOf(60, (at) => (at % 2 ? { quality, same: false } : { quality: 1, same: true }))),
  );
  expect(passed.relativeQuality!.value).toBeLessThan(0.7);
  expect(failed.relativeQuality!.value).toBeLessThanOrEqual(0.51);
  expect(passed.relativeQuality!.high).toBeGreaterThan(0.95);
});

it('counts more loss for each difference that a judge sees, the more controls it misses', () => {
  const lossIf = (missEvery: number) => {
    const rows = rowsOf(90, (at) => ({ quality: 1, same: at % 5 > 0 }));
    return smallIn(rows.map((row, at) => ({ ...row, control: { quality: 0, same: at % missEvery === 1 } }))).losses!
      .tied;
  };
  expect(lossIf(3)).toBeGreaterThan(1.3 * lossIf(100));
});

it('keeps out a backend that is under the minimum, and no other', () => {
  const rows = rowsOf(200, (at) => ({ quality: Number(at % 7 < 2), same: at % 7 < 2 }));
  expect([0.5, 0].map((minimum) => smallIn(rows, { ...GOAL, relative: 0.8, minimum }).share > 0.1)).toEqual([
    false,
    true,
  ]);
});

describe('rows of format 1', () => {
  const passed = ofFormatOne(rowsOf(300, () => ({ quality: 1 })));
  const later = (same: boolean) =>
    rowsOf(30, () => ({ quality: 1, same })).map((row) => ({ ...row, at: 300 + row.at }));

  it('count as they did, until grouped rows show that their judge passed wrong answers', () => {
    const shares = [[], later(true), later(false)].map((rows) => smallIn([...passed, ...rows]).share);
    expect(shares).toEqual([expect.closeTo(1), expect.closeTo(1), expect.closeTo(0, 0.5)]);
  });

  it('stay with the judge that was first seen', () => {
    const previous = train({ goal: GOAL, rows: passed, requests: 300 });
    const next = train({ goal: { ...GOAL, judge: 'another' }, rows: passed, requests: 300, previous });
    expect([previous.rows, next.rows]).toEqual([300, 0]);
  });
});
