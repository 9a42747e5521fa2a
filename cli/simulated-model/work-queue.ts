/** Runs jobs first come, first served, no more of them at once than the limit. */
export class WorkQueue {
  readonly #limit: () => number;
  readonly #waiting = new Set<() => void>();
  running = 0;

  constructor(limit: () => number) {
    this.#limit = limit;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** The job keeps its place until the returned function is called, which also withdraws a job still waiting. */
  enter(job: () => void): () => void {
    let started = false;
    const start = (): void => {
      started = true;
      this.running++;
      queueMicrotask(() => started && job());
    };
    this.#waiting.add(start);
    this.advance();
    return () => {
      this.#waiting.delete(start);
      if (started) this.running--;
      started = false;
      this.advance();
    };
  }

  advance(): void {
    for (const start of this.#waiting) {
      if (this.running >= this.#limit()) return;
      this.#waiting.delete(start);
      start();
    }
  }
}
