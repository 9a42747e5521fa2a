import { type RateLimit, shareOfRateLimit } from '../../crds/schema/rate-limit';
import { type RateRequest, type Rates, RateWindow, WINDOW_SECONDS } from '../state/rate-window';
import type { SharedState } from '../state/shared-state';

/** Stands for no limit, as JSON has no infinity. */
const UNLIMITED = Number.MAX_SAFE_INTEGER;
/**
 * While the store has lately said that less than `ample` of a limit is used, routers count without asking, up to
 * `unreported` of it between them. That saves most requests a round trip, and bounds how far a limit can be passed.
 */
const WITHOUT_ASKING = { ample: 0.5, unreported: 0.05, withinMs: 2000 };
const REPORT_AFTER_MS = 500;

type State = Pick<SharedState, 'clock' | 'link' | 'routers' | 'degraded'>;

/** One request's place under a limit. Only the first call of either method counts, and without one the estimate stands. */
export interface RatePermit {
  /** Replaces the estimate with the tokens that were used. */
  settle(tokens: number): void;
  /** Takes the request and its tokens back, since it was never sent. */
  cancel(): void;
}

/** A permit, or else the milliseconds until there would be room. */
export type RateVerdict = RatePermit | number;

/** Limits on requests and tokens in any minute, kept across routers. Without the store, each router keeps to its share. */
export class RateLimiter {
  readonly #meters = new Map<string, Meter>();

  constructor(private readonly state: State) {}

  /** Counts one request and its estimated tokens under the store's key, if both fit. It never waits for room. */
  take(key: string, limit: RateLimit, tokens: number): RateVerdict | Promise<RateVerdict> {
    let meter = this.#meters.get(key);
    if (!meter) this.#meters.set(key, (meter = new Meter(key, this.state)));
    return meter.take(limit, Math.ceil(tokens));
  }

  /** Tells the store of all use that it has not heard of. */
  async close(): Promise<void> {
    await Promise.all([...this.#meters.values()].map((meter) => meter.close()));
  }
}

class Meter {
  /** This router's use, for when the store is away. */
  readonly #own = new RateWindow();
  /** By the second in which it happened. */
  #unreported = new Map<number, { at: number; amounts: Rates }>();
  #heard: { at: number; used: Rates } | undefined;
  /** Counted without asking since then. */
  #unasked: Rates = [0, 0];
  #cancelReport: (() => void) | undefined;
  #closed = false;

  constructor(
    private readonly key: string,
    private readonly state: State,
  ) {}

  take(limit: RateLimit, tokens: number): RateVerdict | Promise<RateVerdict> {
    const { degraded, link, routers, clock } = this.state;
    const amounts: Rates = [1, tokens];
    const now = clock.now();
    if (!link.healthy) {
      const wanted = { amounts, limits: limitsOf(shareOfRateLimit(limit, routers)) };
      const { waitMs } = this.#own.meter({ reports: [], wanted }, now);
      if (waitMs > 0) return waitMs;
      this.#note(now, amounts);
      return this.#permit(now, tokens);
    }
    const limits = limitsOf(limit);
    if (!degraded && this.#hasAmpleRoom(amounts, limits, now)) {
      this.#unasked = [this.#unasked[0] + 1, this.#unasked[1] + tokens];
      this.#count(now, amounts);
      return this.#permit(now, tokens);
    }
    return this.#exchange({ amounts, limits }).then((waitMs) => {
      if (waitMs !== 0) return waitMs ?? this.take(limit, tokens);
      this.#own.meter({ reports: [{ ageMs: 0, amounts }] }, clock.now());
      return this.#permit(now, tokens);
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelReport?.();
    if (this.#unreported.size > 0) await this.#exchange();
  }

  #hasAmpleRoom(amounts: Rates, limits: Rates, now: number): boolean {
    const heard = this.#heard;
    if (!heard || now - heard.at > WITHOUT_ASKING.withinMs) return false;
    return limits.every(
      (limit, kind) =>
        heard.used[kind] < WITHOUT_ASKING.ample * limit &&
        this.#unasked[kind] + amounts[kind] <= (WITHOUT_ASKING.unreported * limit) / this.state.routers,
    );
  }

  #permit(takenAt: number, estimate: number): RatePermit {
    let isOpen = true;
    const correct = (requests: number, tokens: number): void => {
      // Tokens beyond the estimate count from now, so that those of a long answer cannot fall outside the window.
      if (isOpen) this.#count(tokens > 0 ? this.state.clock.now() : takenAt, [requests, tokens]);
      if (isOpen && tokens > 0) this.#unasked[1] += tokens;
      isOpen = false;
    };
    return { settle: (tokens) => correct(0, Math.ceil(tokens) - estimate), cancel: () => correct(-1, -estimate) };
  }

  #count(at: number, amounts: Rates): void {
    const now = this.state.clock.now();
    this.#own.meter({ reports: [{ ageMs: now - at, amounts }] }, now);
    this.#note(at, amounts);
  }

  #note(at: number, amounts: Rates): void {
    const second = Math.floor(at / 1000);
    const [requests, tokens] = this.#unreported.get(second)?.amounts ?? [0, 0];
    this.#unreported.set(second, { at, amounts: [requests + amounts[0], tokens + amounts[1]] });
    if (this.#closed) return;
    this.#cancelReport ??= this.state.clock.after(REPORT_AFTER_MS, () => {
      this.#cancelReport = undefined;
      if (this.#unreported.size > 0) void this.#exchange();
    });
  }

  #hear(used: Rates, at: number): void {
    const since = (kind: number): number =>
      [...this.#unreported.values()].reduce((sum, { amounts }) => sum + Math.max(0, amounts[kind]), 0);
    [this.#heard, this.#unasked] = [{ at, used }, [since(0), since(1)]];
  }

  /** Gives the wait for what is wanted, or undefined if the store did not answer. */
  async #exchange(wanted?: RateRequest['wanted']): Promise<number | undefined> {
    const { clock, link } = this.state;
    const now = clock.now();
    const sent = [...this.#unreported.values()].filter(({ at }) => now - at < 1000 * WINDOW_SECONDS);
    this.#unreported = new Map();
    const reports = sent.map(({ at, amounts }) => ({ ageMs: now - at, amounts }));
    const reply = await link.ask((store) => store.meter(this.key, { reports, wanted }));
    if (reply) this.#hear(reply.used, now);
    // A call that timed out may have counted. Sending its use again errs toward the limit; sending its refunds would not.
    else for (const { at, amounts } of sent) this.#note(at, [Math.max(0, amounts[0]), Math.max(0, amounts[1])]);
    return reply?.waitMs;
  }
}

function limitsOf({ requestsPerMinute = UNLIMITED, tokensPerMinute = UNLIMITED }: RateLimit): Rates {
  return [requestsPerMinute, tokensPerMinute];
}
