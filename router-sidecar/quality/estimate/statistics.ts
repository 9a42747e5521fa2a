/** A weighted mean and its variance, built up one value at a time. */
export class Moments {
  count = 0;
  sum = 0;
  #squares = 0;

  add(value: number, weight = 1): void {
    this.count += weight;
    this.sum += weight * value;
    this.#squares += weight * value ** 2;
  }

  /** With a prior that counts as `weight` values. */
  mean(prior = 0, weight = 0): number {
    return this.count + weight > 0 ? (this.sum + weight * prior) / (this.count + weight) : prior;
  }

  variance(prior: number, weight: number): number {
    const squares = Math.max(0, this.#squares - this.sum * this.mean());
    return (squares + weight * prior) / (this.count + weight);
  }
}

/** Nothing while a value is within so many standard errors of zero, and nearly all of it far beyond (James and Stein). */
export function beyondChance(value: number, error: number, errors: number): number {
  return Math.abs(value) > errors * error ? value * (1 - ((errors * error) / value) ** 2) : 0;
}

/** The standard errors on each side of a normal interval of this level (Abramowitz and Stegun 26.2.23). */
export function errorsFor(level = 0.95): number {
  const t = Math.sqrt(-2 * Math.log((1 - level) / 2));
  return t - (2.515517 + 0.802853 * t + 0.010328 * t ** 2) / (1 + 1.432788 * t + 0.189269 * t ** 2 + 0.001308 * t ** 3);
}
