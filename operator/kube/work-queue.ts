import { backoffMs } from '../../router-sidecar/operator-link/backoff';
import { retryAfterOf } from './client';

export interface WorkQueueOptions {
  concurrency: number;
  work(key: string): Promise<void>;
  onError(key: string, error: unknown): void;
}

/** Keys waiting for work. A key waits once however often it is added, and is never worked on twice at a time. */
export class WorkQueue {
  readonly #waiting = new Set<string>();
  readonly #running = new Set<string>();
  readonly #failures = new Map<string, number>();
  readonly #delayed = new Map<string, { dueAt: number; timer: NodeJS.Timeout }>();
  #waking = false;
  #stopped = false;

  constructor(private readonly options: WorkQueueOptions) {}

  get depth(): number {
    return this.#waiting.size;
  }

  add(key: string): void {
    if (this.#stopped) return;
    this.#waiting.add(key);
    this.#wake();
  }

  /** Of two delays for one key, the one that ends sooner wins. */
  addAfter(key: string, delayMs: number): void {
    const dueAt = Date.now() + delayMs;
    const earlier = this.#delayed.get(key);
    if (this.#stopped || (earlier && earlier.dueAt <= dueAt)) return;
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.#delayed.delete(key);
      this.add(key);
    }, delayMs);
    this.#delayed.set(key, { dueAt, timer });
  }

  stop(): void {
    this.#stopped = true;
    this.#waiting.clear();
    for (const { timer } of this.#delayed.values()) clearTimeout(timer);
  }

  /** Work starts on the next turn of the event loop, so that a burst of events is handled once. */
  #wake(): void {
    if (this.#waking) return;
    this.#waking = true;
    setImmediate(() => {
      this.#waking = false;
      for (const key of this.#waiting) {
        if (this.#running.size >= this.options.concurrency) return;
        if (!this.#running.has(key)) void this.#run(key);
      }
    });
  }

  async #run(key: string): Promise<void> {
    this.#waiting.delete(key);
    this.#running.add(key);
    try {
      await this.options.work(key);
      this.#failures.delete(key);
    } catch (error) {
      const failures = (this.#failures.get(key) ?? 0) + 1;
      this.#failures.set(key, failures);
      this.options.onError(key, error);
      this.addAfter(key, Math.max(retryAfterOf(error), backoffMs(failures, 100, 30_000)));
    } finally {
      this.#running.delete(key);
      if (this.#waiting.size > 0) this.#wake();
    }
  }
}
