// The values below are set by judgement; no measurement of them is recorded.
export const FAILURES_TO_EJECT = 3;
const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 16_000;
const NEWS_MS = 60_000;
/** After this long, auditions may try it again. No caller may be sent there to find that it is back. */
const RECOVERY_MS = 10_000;
/** Errors on more shapes of request than this are the server's own. */
const MAX_PROVOKING_SHAPES = 3;

/** Ejects something that keeps failing, and lets one request probe it after each pause. */
export class Breaker {
  #failures = 0;
  #pauseMs = FIRST_PAUSE_MS;
  #ejectedUntil = 0;
  #failedAt = 0;
  /** The shapes of the failed requests, while those alone may be to blame. Other shapes are then still let through. */
  #shapes: string[] | undefined;

  constructor(private readonly failuresToEject = FAILURES_TO_EJECT) {}

  /** Whether its last attempt failed. */
  get suspect(): boolean {
    return this.#failures > 0;
  }

  get ejected(): boolean {
    return this.#failures >= this.failuresToEject;
  }

  get suspectedShapes(): readonly string[] {
    return (this.suspect && this.#shapes) || [];
  }

  /** Whether it is ejected and was tried lately. Only a request can clear it, so old failures say nothing of it now. */
  isFailing(now: number): boolean {
    return this.ejected && now < this.#ejectedUntil + NEWS_MS;
  }

  failedLately(now: number): boolean {
    return this.suspect && now < this.#failedAt + RECOVERY_MS;
  }

  /** True when it is healthy, or due a probe. */
  allows(now: number, shape?: string): boolean {
    return now >= this.#ejectedUntil || (shape !== undefined && this.#shapes?.includes(shape) === false);
  }

  /** Marks the start of an attempt. */
  use(now: number): void {
    if (!this.ejected || !this.allows(now)) return;
    this.#pauseMs = Math.min(2 * this.#pauseMs, MAX_PAUSE_MS);
    this.#ejectedUntil = now + this.#pauseMs;
  }

  /** `shape` is that of the request, if the request may have caused the failure. */
  fail(now: number, shape?: string): void {
    const before = this.#failures === 0 ? [] : this.#shapes;
    const shapes = before && shape !== undefined ? [...new Set([...before, shape])] : undefined;
    this.#shapes = shapes && shapes.length <= MAX_PROVOKING_SHAPES ? shapes : undefined;
    this.#failedAt = now;
    if (++this.#failures >= this.failuresToEject) this.#ejectedUntil = now + this.#pauseMs;
  }

  succeed(): void {
    this.#failures = 0;
    this.#pauseMs = FIRST_PAUSE_MS;
    this.#ejectedUntil = 0;
  }
}
