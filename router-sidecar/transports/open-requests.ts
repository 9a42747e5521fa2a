/** Counts the requests being served on every transport, so that shutdown can wait for them. */
export class OpenRequests {
  draining = false;
  count = 0;
  onDraining: (() => void) | undefined;
  #onIdle: (() => void) | undefined;

  opened(): void {
    this.count++;
  }

  closed(): void {
    if (--this.count === 0) this.#onIdle?.();
  }

  /** Resolves when none is left, or when the time is up. */
  async drain(limitMs: number): Promise<void> {
    this.draining = true;
    this.onDraining?.();
    if (this.count === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#onIdle = resolve;
      timer = setTimeout(resolve, limitMs);
    });
    clearTimeout(timer);
  }
}
