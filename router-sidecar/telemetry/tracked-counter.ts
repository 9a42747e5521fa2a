import { Counter, type Registry } from 'prom-client';

/** A second label, with every value that it may have. */
export interface Split {
  label: string;
  values: readonly string[];
}

/** A counter for each backend or workload, summed in plain numbers until a scrape: prom-client checks and hashes labels on each use. */
export class TrackedCounter {
  #totals = new Map<string, Float64Array>();

  constructor(
    registry: Registry,
    { name, help }: { name: string; help: string },
    subject: 'backend' | 'workload',
    private readonly split?: Split,
  ) {
    const labelNames = split ? [subject, split.label] : [subject];
    const counter: Counter = new Counter({
      name,
      help,
      labelNames,
      registers: [registry],
      collect: () => {
        counter.reset();
        for (const [key, totals] of this.#totals) {
          totals.forEach((total, at) =>
            counter.inc({ [subject]: key, ...(split && { [split.label]: split.values[at] }) }, total),
          );
        }
      },
    });
  }

  /** Starts new names at zero, so that a rate sees their first request, and drops those that left. */
  track(names: string[]): void {
    const zeros = (): Float64Array => new Float64Array(this.split?.values.length ?? 1);
    this.#totals = new Map(names.map((name) => [name, this.#totals.get(name) ?? zeros()]));
  }

  add(name: string, amount: number, splitValue = ''): void {
    const totals = this.#totals.get(name);
    // One amount that is not a count would fail every later scrape.
    if (totals && amount > 0 && amount < Infinity) totals[this.split?.values.indexOf(splitValue) ?? 0] += amount;
  }
}
