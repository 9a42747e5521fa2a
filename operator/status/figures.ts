// Arithmetic on what routers report. A report comes from a tenant's pod, so no number in it is trusted to be finite.

/** Few enough digits that a status is not rewritten for noise. Undefined for what is no number. */
export function figure(value: number | undefined, digits = 3): number | undefined {
  return Number.isFinite(value) ? Number(value!.toPrecision(digits)) : undefined;
}

/** Cents, or two significant digits of less than ten cents. */
export function dollars(amount: number): number {
  return Number(Math.abs(amount) < 0.1 ? amount.toPrecision(2) : amount.toFixed(2));
}

/** Also false for NaN, and for what the API server would refuse as an integer. */
export const isSound = (value: number | undefined): value is number => Math.abs(value ?? NaN) < 2 ** 40;

export const sum = (values: number[]): number => values.filter(isSound).reduce((total, value) => total + value, 0);

/** Routers that share Redis each give the whole fleet's count. Otherwise each gives its own part. */
export function fleetCount(values: number[], shared: boolean): number {
  return shared ? Math.max(0, ...values.filter(isSound)) : sum(values);
}

export function weightedMean(parts: [value: number | undefined, weight: number][]): number | undefined {
  const sound = parts.flatMap(([value, weight]) =>
    isSound(value) && isSound(weight) && weight > 0 ? { value, weight } : [],
  );
  const total = sum(sound.map(({ weight }) => weight));
  return total > 0 ? sum(sound.map(({ value, weight }) => value * (weight / total))) : undefined;
}
