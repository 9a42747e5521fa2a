// What the sample's prompts would cost and score, if each went to the backend with the best price for its quality.
import { clamp, mean } from '../../../predictors/numerics/vectors';
import type { Multiplier } from './fitted-policy';

/** The price of a unit of quality lies in this range, in costs of an average request to the reference. */
const PRICE_RANGE = [0.01, 10_000];
/** Leaves the two prices about 5% apart. */
const HALVINGS = 8;

/** One backend's predictions for each row, and what is added to its grades. */
export interface Predictions {
  grades: Float64Array;
  usd: Float64Array;
  shift: number;
  /** For each row, the grade that it needs to serve at all. Infinite where it is not eligible. */
  least: Float64Array;
}

export interface Solution {
  multiplier: Multiplier;
  /** The mean of the winners' grades. */
  quality: number;
  /** As a share of the reference's. */
  cost: number;
  /** For each option, the share of the rows that it wins. */
  shares: number[];
  /** For each row, the option that wins at the lower price. */
  winners: Uint8Array;
}

interface Allocation {
  quality: number;
  usd: number;
  winners: Uint8Array;
}

export const shifted = (grade: number, shift: number): number => clamp(grade + shift, 0, 1);

/** Some rows of a backend's predictions. */
export function rowsOf({ grades, usd, least, shift }: Predictions, rows: number[]): Predictions {
  const pick = (values: Float64Array): Float64Array => {
    const picked = new Float64Array(rows.length);
    for (let at = 0; at < rows.length; at++) picked[at] = values[rows[at]];
    return picked;
  };
  return { grades: pick(grades), usd: pick(usd), least: pick(least), shift };
}

/** As they would be if the backend's losses against these grades of the reference were a multiple of what they seem. */
export function scaled({ grades, usd, least, shift }: Predictions, levels: Float64Array, scale: number): Predictions {
  const move = (grade: number, row: number): number => levels[row] + scale * (grade - levels[row]);
  return { grades: grades.map(move), usd, least: least.map(move), shift: shift * Math.min(1, scale) };
}

/** Finds the lowest price of quality that keeps this share of the quality of the first option, which is the reference. */
export function solveLagrangian(options: Predictions[], relative: number): Solution {
  const [needed, unit] = [relative * mean(options[0].grades), mean(options[0].usd)];
  const grades = options.map(({ grades, shift, least }) => {
    const allowed = new Float64Array(grades.length);
    for (let row = 0; row < grades.length; row++) {
      const grade = shifted(grades[row], shift);
      allowed[row] = grade >= least[row] ? grade : -Infinity;
    }
    return allowed;
  });
  let [low, high] = PRICE_RANGE.map((price) => price * (unit || 1));
  let [below, above] = [allocate(options, grades, low), allocate(options, grades, high)];
  if (below.quality >= needed) [high, above] = [low, below];
  for (let step = 0; step < HALVINGS && low < high; step++) {
    const middle = Math.sqrt(low * high);
    const allocation = allocate(options, grades, middle);
    if (allocation.quality >= needed) [high, above] = [middle, allocation];
    else [low, below] = [middle, allocation];
  }
  const highShare =
    above.quality > below.quality ? clamp((needed - below.quality) / (above.quality - below.quality), 0, 1) : 1;
  const shares = options.map((_, at) => Number(at === 0 && below.winners.length === 0));
  below.winners.forEach((winner, row) => {
    shares[winner] += (1 - highShare) / below.winners.length;
    shares[above.winners[row]] += highShare / below.winners.length;
  });
  const usd = highShare * above.usd + (1 - highShare) * below.usd;
  const quality = highShare * above.quality + (1 - highShare) * below.quality;
  return {
    multiplier: { low, high, highShare },
    quality,
    cost: unit > 0 ? usd / unit : 1,
    shares,
    winners: below.winners,
  };
}

function allocate(options: Predictions[], grades: Float64Array[], usdPerQuality: number): Allocation {
  const rows = grades[0].length;
  const winners = new Uint8Array(rows);
  let [quality, usd] = [0, 0];
  for (let row = 0; row < rows; row++) {
    let [winner, best] = [0, -Infinity];
    for (let option = 0; option < options.length; option++) {
      const score = usdPerQuality * grades[option][row] - options[option].usd[row];
      if (score <= best) continue;
      winner = option;
      best = score;
    }
    winners[row] = winner;
    quality += grades[winner][row];
    usd += options[winner].usd[row];
  }
  return { quality: quality / rows, usd: usd / rows, winners };
}
