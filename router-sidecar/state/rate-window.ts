/** Requests, then tokens. */
export type Rates = [requests: number, tokens: number];

/** Use is counted by the second. The current one is not over, so a full minute takes one more. Part of the stored format. */
export const WINDOW_SECONDS = 61;

export interface RateRequest {
  /** Use that the store has not heard of, which counts whatever the limits. A negative amount corrects an estimate. */
  reports: { ageMs: number; amounts: Rates }[];
  /** Counted only if it fits. An amount above its limit fits an empty window. */
  wanted?: { amounts: Rates; limits: Rates };
}

export interface RateReply {
  /** 0 if what was wanted has been counted, and otherwise how long until it would fit. */
  waitMs: number;
  /** In the window, afterwards. */
  used: Rates;
}

/** The use of a rate limit over the last minute: a sliding window. redis/lua/rates.ts does the same in Redis. */
export class RateWindow {
  /** For requests and for tokens, each second's use, newest first. */
  readonly #counts = [new Float64Array(WINDOW_SECONDS), new Float64Array(WINDOW_SECONDS)];
  #second = -Infinity;

  meter({ reports, wanted }: RateRequest, now: number): RateReply {
    this.#slide(Math.floor(now / 1000));
    for (const { ageMs, amounts } of reports) {
      const age = this.#second - Math.floor((now - ageMs) / 1000);
      this.#counts.forEach((counts, kind) => report(counts, age, amounts[kind]));
    }
    const waits = this.#counts.map((counts, kind) =>
      wanted ? secondsUntilRoom(counts, wanted.amounts[kind], wanted.limits[kind]) : 0,
    );
    const seconds = Math.max(...waits);
    if (wanted && seconds === 0) this.#counts.forEach((counts, kind) => (counts[0] += wanted.amounts[kind]));
    const [requests, tokens] = this.#counts.map(sum);
    return { waitMs: seconds > 0 ? 1000 * (this.#second + seconds) - now : 0, used: [requests, tokens] };
  }

  #slide(second: number): void {
    const passed = Math.min(WINDOW_SECONDS, second - this.#second);
    if (passed > 0) for (const counts of this.#counts) counts.copyWithin(passed, 0).fill(0, 0, passed);
    this.#second = second;
  }
}

const sum = (counts: Float64Array): number => counts.reduce((total, count) => total + count, 0);

/** The reporter's seconds begin at other moments than the store's, so a correction may reach into both neighbours. */
function report(counts: Float64Array, age: number, amount: number): void {
  if (age >= WINDOW_SECONDS) return;
  if (amount >= 0) counts[age] += amount;
  for (const at of [age, age + 1, age - 1]) {
    if (amount >= 0 || at < 0 || at >= WINDOW_SECONDS) continue;
    const taken = Math.min(counts[at], -amount);
    counts[at] -= taken;
    amount += taken;
  }
}

function secondsUntilRoom(counts: Float64Array, amount: number, limit: number): number {
  let [excess, seconds] = [sum(counts) + Math.min(amount, limit) - limit, 0];
  while (excess > 0 && seconds < WINDOW_SECONDS) excess -= counts[WINDOW_SECONDS - ++seconds];
  return seconds;
}
