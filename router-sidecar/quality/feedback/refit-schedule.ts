import type { SharedRecord } from '../../state/shared-record';

/** A fit is redone at this age, or once this share of its evidence is new. Both are set by judgement. */
const MAX_AGE_MS = 1000;
const SHARE_OF_EVIDENCE = 0.02;

/** A fit costs more than a decision, so a record with much evidence is refitted only now and then. */
export class RefitSchedule {
  #revision = -1;
  #weight = 0;
  #at = -Infinity;

  constructor(private readonly record: SharedRecord) {}

  /** True when the caller should refit now. */
  take(now: number): boolean {
    const { revision, weight } = this.record;
    if (revision === this.#revision) return false;
    const changes = Math.max(revision - this.#revision, Math.abs(weight - this.#weight));
    const busy = now - this.#at < MAX_AGE_MS / 10 && weight > 200 && weight >= this.#weight / 2;
    if (busy || (changes < SHARE_OF_EVIDENCE * weight && now - this.#at < MAX_AGE_MS)) return false;
    this.#revision = revision;
    this.#weight = weight;
    this.#at = now;
    return true;
  }
}
