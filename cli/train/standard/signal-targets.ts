// What the first stage learns to predict. A factor pools every model's noisy grade, so it is easier to learn than any one.
import { principalComponents, project } from '../../../router-sidecar/numerics/principal-components';
import type { Random } from '../../../router-sidecar/numerics/random';
import { addScaled, mean } from '../../../router-sidecar/numerics/vectors';
import type { TrainingRow } from '../trainer';
import { columnMoments } from './column-moments';

const FACTORS = 4;
/** A tag's profile is its mean over its own rows and this many neutral ones. */
const TAG_PRIOR_ROWS = 10;

/** Ridge penalties: factors of quality, factors of length, then the tags' profiles in both. */
export const SIGNAL_PENALTIES = Float64Array.of(3, 8, 12, 20, 1.5, 1.5, 2, 4, ...Array(8).fill(1.5));

/** Gives the targets for a fit to some of the rows. The others' grades do not reach it through their tags. */
export function signalTargets(rows: TrainingRow[], random: Random): (included: number[]) => Float64Array[] {
  const quality = factorsOf(
    rows.map((row) => row.quality),
    random,
  );
  const length = factorsOf(
    rows.map((row) => row.outputTokens.map(Math.log1p)),
    random,
  );
  const factors = rows.map((_, row) => Float64Array.of(...quality[row], ...length[row]));
  return (included) => {
    const profiles = tagProfiles(included.map((row) => [rows[row].tags, factors[row]]));
    return rows.map(({ tags }, row) => {
      const targets = new Float64Array(SIGNAL_PENALTIES.length);
      targets.set(factors[row]);
      const known = tags.flatMap((tag) => profiles.get(tag) ?? []);
      for (const profile of known) addScaled(targets, profile, 1 / known.length, 2 * FACTORS);
      return known.length > 0 ? targets : targets.fill(NaN, 2 * FACTORS);
    });
  };
}

/** The level over all models, then the main contrasts between them. NaN for a row that measured none. */
function factorsOf(table: Float64Array[], random: Random): number[][] {
  const { means } = columnMoments(table);
  const indices = [...means.keys()];
  const gaps = table.map((row) => Float32Array.from(row, (value, model) => value - means[model] || 0));
  const levels = gaps.map(mean);
  const contrasts = gaps.map((gap, row) => ({ indices, values: gap.map((value) => value - levels[row]) }));
  const components = principalComponents(contrasts, means.length, FACTORS - 1, random, 16);
  return table.map((values, row) =>
    values.every(Number.isNaN) ? Array(FACTORS).fill(NaN) : [levels[row], ...project(contrasts[row], components)],
  );
}

function tagProfiles(rows: [tags: string[], factors: Float64Array][]): Map<string, Float64Array> {
  const sums = new Map<string, { sum: Float64Array; count: number }>();
  for (const [tags, factors] of rows) {
    for (const tag of tags) {
      const entry = sums.get(tag) ?? { sum: new Float64Array(factors.length), count: TAG_PRIOR_ROWS };
      factors.forEach((value, at) => (entry.sum[at] += value || 0));
      entry.count++;
      sums.set(tag, entry);
    }
  }
  // One tag for every row tells nothing.
  if (sums.size < 2) return new Map();
  return new Map([...sums].map(([tag, { sum, count }]) => [tag, sum.map((value) => value / count)]));
}
