export class SpendCapReached extends Error {
  override name = 'SpendCapReached';
}

/** Sets aside the most that each call can cost before it is made, so that calls in flight cannot pass the cap. */
export class SpendCap {
  #reservedUsd = 0;
  #open = 0;
  #waiting: (() => void)[] = [];

  constructor(
    private readonly limitUsd = Infinity,
    public spentUsd = 0,
  ) {}

  /** Gives the function that books the real cost. It waits while open calls may yet leave room. */
  async reserve(mostUsd: number): Promise<(costUsd: number) => void> {
    while (mostUsd > 0 && this.spentUsd + this.#reservedUsd + mostUsd > this.limitUsd) {
      if (this.#open === 0 || this.spentUsd + mostUsd > this.limitUsd) throw new SpendCapReached();
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    this.#open++;
    this.#reservedUsd += mostUsd;
    return (costUsd) => {
      this.spentUsd += costUsd;
      this.#reservedUsd = --this.#open === 0 ? 0 : this.#reservedUsd - mostUsd;
      for (const wake of this.#waiting.splice(0)) wake();
    };
  }
}
