import type { Failure } from '../values/decision';

/** A backend that has answered or been checked this lately is not checked. */
const CHECK_INTERVAL_MS = 300_000;

/** How a backend has been failing since its last answer, for status. It has no effect on routing. */
export class LastFailure {
  failure: Failure | undefined;
  /** When the run of failures began, in Unix milliseconds. */
  since = 0;
  /** Whether it rests on a check of the key, and not on a request. */
  isFromCheck = false;
  #heardAt = -Infinity;
  #trustsChecks = true;

  /** Whether a request has found its key refused, or its account empty. */
  get isUnusable(): boolean {
    return this.failure?.unusable !== undefined && !this.isFromCheck;
  }

  failed(failure: Failure, wall: number): void {
    if (!this.failure) this.since = wall;
    [this.failure, this.isFromCheck] = [failure, false];
  }

  answered(wall: number): void {
    // Some keys may generate but not list models.
    if (this.failure && this.isFromCheck) this.#trustsChecks = false;
    [this.failure, this.#heardAt] = [undefined, wall];
  }

  /** Checks the key, if no request has done so lately. */
  async check(refusesKey: () => Promise<boolean | undefined>, wall: number): Promise<void> {
    if (!this.#trustsChecks || wall - this.#heardAt < CHECK_INTERVAL_MS) return;
    this.#heardAt = wall;
    const isRefused = await refusesKey();
    if (this.#heardAt !== wall || isRefused === undefined || (this.failure && !this.isFromCheck)) return;
    if (!isRefused) this.failure = undefined;
    else this.failed({ kind: 'unsupported', unusable: 'KeyRefused', cause: 'answered 401' }, wall);
    this.isFromCheck = isRefused;
  }
}
