import { Counter, type Registry } from 'prom-client';

/** A second label, with every value that it may have. */
export interface Split {
  label: string;
  values: readonly string[];
}

/** A counter for each backend, summed in plain numbers until a scrape: prom-client checks and hashes labels on each use. */
export class BackendCounter {
  #totals = new Map<string, Float64Array>();

  constructor(
    registry: Registry,
    { name, help }: { name: string; help: string },
    private readonly split?: Split,
  ) {
    const labelNames = split ? ['backend', split.label] : ['backend'];
    const counter: Counter = new Counter({
      name,
      help,
      labelNames,
      registers: [registry],
      collect: () => {
        counter.reset();
        for (const [backend, totals] of this.#totals) {
          totals.forEach((total, at) =>
            counter.inc({ backend, ...(split && { [split.label]: split.values[at] }) }, total),
          );
        }
      },
    });
  }

  /** Starts new backends at zero, so that a rate sees their first request, and drops those that left. */
  track(backends: string[]): void {
    const zeros = (): Float64Array => new Float64Array(this.split?.values.length ?? 1);
    this.#totals = new Map(backends.map((backend) => [backend, this.#totals.get(backend) ?? zeros()]));
  }

  add(backend: string, amount: number, splitValue = ''): void {
    const totals = this.#totals.get(backend);
    // One amount that is not a count would fail every later scrape.
    if (totals && amount > 0 && amount < Infinity) totals[this.split?.values.indexOf(splitValue) ?? 0] += amount;
  }
}
