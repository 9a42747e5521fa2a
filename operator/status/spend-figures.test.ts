import { reporting } from '../stream/reports.fixture';
import { spendFigures } from './spend-figures';

const reports = (...parts: object[]) => parts.map((part) => reporting('pod', part).report);
const key = (name: string, spentUsd: number, unsharedUsd = 0) => ({ name, budgetUsd: 1, spentUsd, unsharedUsd });

it.each([
  ['sums routers that have no store', false, [3, 0], [4, 0], 7],
  ['counts what a store holds once', true, [3, 0], [3, 0], 3],
  ['adds what each has spent since the store went away', true, [5, 2], [4, 1], 6],
  ['keeps the stored spend when the newest router never read it', true, [2, 2], [4, 1], 6],
  ['leaves out a figure that is no number', true, [9, NaN], [4, 1], 4],
])('%s', (_name, shared, one, other, spentUsd) => {
  const fleet = [one, other].map(([spent, unshared]) => ({
    spentUsd: spent,
    unsharedSpentUsd: unshared,
    baselineUsd: 4 * spent,
    unsharedBaselineUsd: 4 * unshared,
    keys: [key('red', spent, unshared)],
  }));
  expect(spendFigures(reports(...fleet), shared, { usd: 10 })).toEqual({
    spentUsd,
    baselineUsd: 4 * spentUsd,
    savedUsd: 3 * spentUsd,
    saving: '75%',
    keys: [{ name: 'red', budgetUsd: 10, spentUsd }],
  });
});

it('shows the hundred keys that are nearest their own budgets', () => {
  const keys = Array.from({ length: 150 }, (_, index) => key(`key-${index}`, index));
  const shown = spendFigures(reports({ keys }), true, { usd: 200, overrides: { 'key-1': 1.125 } }).keys!;
  expect(shown).toHaveLength(100);
  expect(shown.slice(0, 2)).toEqual([
    { name: 'key-1', budgetUsd: 1.125, spentUsd: 1 },
    { name: 'key-149', budgetUsd: 200, spentUsd: 149 },
  ]);
});

it('shows no keys once the policy gives them no budgets', () => {
  expect(spendFigures(reports({ keys: [key('red', 1)] }), true).keys).toBeUndefined();
});
