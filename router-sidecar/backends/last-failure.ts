import type { Failure } from '../values/decision';
import { FAILURES_TO_EJECT } from './breaker';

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
  #faults = { count: 0, at: 0 };

  /** Whether a request has found its key refused, or its account empty. */
  get isUnusable(): boolean {
    return this.failure?.unusable !== undefined && !this.isFromCheck;
  }

  /** Auditions eject no pod, so this is the only sign of a dead backend that callers are not sent to. */
  keepsFailingAuditions(wall: number): boolean {
    const { count, at } = this.#faults;
    return this.failure?.kind === 'fault' && count >= FAILURES_TO_EJECT && wall - at < CHECK_INTERVAL_MS;
  }

  failed(failure: Failure, wall: number, isAudition = false): void {
    if (!this.failure) [this.since, this.#faults.count] = [wall, 0];
    if (isAudition && failure.kind === 'fault' && !failure.mayBeProvoked)
      this.#faults = { count: this.#faults.count + 1, at: wall };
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
