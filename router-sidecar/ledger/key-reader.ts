import type { SharedState } from '../state/shared-state';
import type { KeyBudget } from './key-budgets';
import type { KeySpend } from './key-spend';
import type { Spend } from './spend';

/** How many keys one exchange reads in turn. A policy with no more than this has them all read every time. */
const KEYS_AT_A_TIME = 32;
/** A key is read in every exchange for this long after it was used here, since its next request is likely to be soon. */
const IN_USE_MS = 5000;

/**
 * Chooses the keys whose spend to read from the store, so that idle keys cost nothing. Those in use at this router are
 * always read. The others are read a few at a time, and only until each has been seen since the policy's spend last moved.
 */
export class KeyReader {
  readonly #spends: KeySpend[];
  readonly #usedAt = new Map<KeySpend, number>();
  #next = 0;
  #unread = 0;
  /** Undefined until every key has been read once. */
  #wholeUsd: number | undefined;

  constructor(
    keys: Map<string, KeyBudget>,
    private readonly whole: Spend,
    private readonly state: Pick<SharedState, 'clock' | 'degraded'>,
  ) {
    this.#spends = [...keys.values()].map(({ spend }) => spend);
  }

  used(spend: KeySpend): void {
    this.#usedAt.set(spend, this.state.clock.now());
  }

  /** The pools to read in the next exchange. */
  follow(): string[] {
    const spends = this.#spends;
    const { usd } = this.whole;
    // A store that was away may have forgotten any key's spend.
    const readsAll = spends.length <= KEYS_AT_A_TIME || this.#wholeUsd === undefined || this.state.degraded;
    if (usd !== (this.#wholeUsd ?? 0)) this.#unread = spends.length;
    this.#wholeUsd = usd;
    for (const [spend, at] of this.#usedAt) if (this.state.clock.now() - at > IN_USE_MS) this.#usedAt.delete(spend);
    const due = new Set(readsAll ? spends : this.#usedAt.keys());
    for (let count = 0; count < KEYS_AT_A_TIME && this.#unread > 0; count++, this.#unread--)
      due.add(spends[this.#next++ % spends.length]);
    return [...due].flatMap((spend) => spend.follow());
  }

  /** The pools whose last reading must be kept. */
  get pools(): string[] {
    return this.#spends.flatMap(({ accounts }) => accounts.flatMap(({ spend, refund }) => [spend, refund]));
  }
}
