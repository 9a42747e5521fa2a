import type { Usage } from '../../router-sidecar/values/decision';
import type { Cancellation } from '../../router-sidecar/values/request';
import type { VirtualClock } from '../../router-sidecar/values/virtual-clock';
import { type Capacity, timingOf } from './capacity';

/** A simulated model server: a fixed number of slots, a speed that may depend on the batch, and a queue. */
export class VirtualPod {
  running = 0;
  readonly #line = new Set<() => void>();

  constructor(
    private readonly capacity: Capacity,
    private readonly clock: VirtualClock,
  ) {}

  get waiting(): number {
    return this.#line.size;
  }

  /** Gives the number of tokens written, which is fewer if it was cancelled. */
  generate(usage: Usage, onFirstToken: () => void, cancellation?: Cancellation): Promise<number> {
    const { outputTokens: tokens } = usage;
    if (cancellation?.cancelled) return Promise.resolve(0);
    return new Promise((resolve) => {
      let stopTimer: (() => void) | undefined;
      let writingSince = Infinity;
      let writingMs = 0;
      const end = (written: number): void => {
        if (cancellation) cancellation.onCancel = undefined;
        stopTimer?.();
        if (!this.#line.delete(start)) this.#freeSlot();
        resolve(written);
      };
      const start = (): void => {
        const timing = timingOf(this.capacity, ++this.running, usage);
        writingMs = timing.writingMs;
        stopTimer = this.clock.after(timing.firstTokenMs, () => {
          writingSince = this.clock.now();
          stopTimer = this.clock.after(writingMs, () => end(tokens));
          onFirstToken();
        });
      };
      const written = (): number =>
        Math.max(0, Math.floor(((this.clock.now() - writingSince) * tokens) / writingMs) || 0);
      if (cancellation) cancellation.onCancel = () => end(written());
      if (this.running < this.capacity.slots) start();
      else this.#line.add(start);
    });
  }

  #freeSlot(): void {
    this.running--;
    const [next] = this.#line;
    if (this.#line.delete(next)) next();
  }
}
