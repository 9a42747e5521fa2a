export interface AxisSpec {
  label: string;
  /** Falls back to a linear scale when a value is zero or less. */
  logarithmic?: boolean;
  format?: (value: number) => string;
}

export interface Axis {
  /** The pixel at which a value is drawn. */
  place(value: number): number;
  ticks: { at: number; text: string }[];
}

const ROUND_STEPS = [1, 2, 5, 10];
const TICKS_WANTED = 8;

/** A scale that covers the values between two pixels, with ticks at round numbers. */
export function createAxis(spec: AxisSpec, values: number[], from: number, to: number): Axis {
  const finite = values.filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const most = finite.reduce((a, b) => Math.max(a, b), least);
  const logarithmic = spec.logarithmic && least > 0;
  const { low, high, marks } = logarithmic ? logRange(least, most) : linearRange(least, most);
  const warp = logarithmic ? Math.log : (value: number) => value;
  const place = (value: number): number =>
    Number((from + ((to - from) * (warp(value) - warp(low))) / (warp(high) - warp(low))).toFixed(1));
  const rounded = marks.map((mark) => Number(mark.toPrecision(10)));
  const decimals = Math.max(...rounded.map((mark) => String(mark).split('.')[1]?.length ?? 0));
  const format = spec.format ?? ((mark: number) => mark.toFixed(decimals));
  return { place, ticks: rounded.map((mark) => ({ at: place(mark), text: format(mark) })) };
}

type Range = { low: number; high: number; marks: number[] };

function linearRange(least: number, most: number): Range {
  const rough = (most - least || Math.abs(most) || 1) / TICKS_WANTED;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * (ROUND_STEPS.find((multiple) => multiple * decade >= rough) ?? 10);
  const first = Math.floor(least / step);
  const count = Math.max(1, Math.ceil(most / step) - first);
  const marks = Array.from({ length: count + 1 }, (_, index) => (first + index) * step);
  return { low: marks[0], high: marks[count], marks };
}

function logRange(least: number, most: number): Range {
  const [low, high] = [least / 1.25, most * 1.25];
  const multiples = high / low > 1e4 ? [1] : ROUND_STEPS.slice(0, -1);
  const marks: number[] = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    marks.push(...multiples.map((multiple) => multiple * 10 ** power).filter((mark) => mark >= low && mark <= high));
  }
  return { low, high, marks: marks.length > 0 ? marks : [Number(least.toPrecision(2))] };
}
