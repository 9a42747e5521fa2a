// The values below are set by judgement; no measurement of them is recorded.
const FIRST_PAUSE_MS = 30_000;
const MAX_PAUSE_MS = 900_000;
/** A shape that has been served is avoided only after this many refusals in a row, since the prompt may be to blame. */
const REFUSALS_OF_A_SERVED_SHAPE = 3;
const MAX_SHAPES = 512;

interface History {
  /** How many more refusals are forgiven. */
  credit: number;
  pauseMs: number;
  avoidedUntil: number;
}

const SERVED: Readonly<History> = { credit: REFUSALS_OF_A_SERVED_SHAPE - 1, pauseMs: 0, avoidedUntil: 0 };

/** The shapes of request that one backend refused and another then served. */
export class RefusedShapes {
  /** Oldest first. */
  readonly #shapes = new Map<string, Readonly<History>>();

  avoids(shape: string | undefined, now: number): boolean {
    return shape !== undefined && (this.#shapes.get(shape)?.avoidedUntil ?? 0) > now;
  }

  avoided(now: number): string[] {
    return [...this.#shapes.keys()].filter((shape) => this.avoids(shape, now));
  }

  served(shape: string): void {
    if (this.#shapes.get(shape) !== SERVED) this.#set(shape, SERVED);
  }

  refused(shape: string, now: number): void {
    const { credit = 0, pauseMs: before = 0 } = this.#shapes.get(shape) ?? {};
    // Requests that were sent together count once.
    if (this.avoids(shape, now)) return;
    const pauseMs = credit > 0 ? 0 : Math.min(MAX_PAUSE_MS, Math.max(FIRST_PAUSE_MS, 2 * before));
    this.#set(shape, { credit: Math.max(0, credit - 1), pauseMs, avoidedUntil: now + pauseMs });
  }

  #set(shape: string, history: Readonly<History>): void {
    this.#shapes.delete(shape);
    this.#shapes.set(shape, history);
    if (this.#shapes.size > MAX_SHAPES) this.#shapes.delete(this.#shapes.keys().next().value!);
  }
}
