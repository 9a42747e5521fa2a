import type { RouteRequest } from '../values/request';

// These are chosen, not measured.
/** Ollama keeps half of its window when a prompt overflows, so at most about half of the prompt is counted. */
const COUNTED_SHARE = 0.55;
/** Half of Ollama's smallest default window. A lower count is more likely a miscount. */
const LEAST_COUNT = 1000;
/** An estimate can be far too high, so the finding lapses and must be made again. */
const BELIEVED_MS = 1_800_000;

/** Notices a server that drops part of a long prompt and answers as if it had not. The only sign is its token count. */
export class SilentTruncation {
  #mostCounted = 0;
  #believedUntil = -Infinity;

  /** The longest prompt that it is known to take, while it is believed to truncate longer ones. */
  limit(now: number): number | undefined {
    return now < this.#believedUntil ? this.#mostCounted : undefined;
  }

  affects(request: RouteRequest, now: number): boolean {
    return now < this.#believedUntil && isComparable(request) && request.inputTokens > this.#mostCounted;
  }

  /** A server that has ever counted a prompt of about this length does not truncate this one. */
  observe(request: RouteRequest, countedTokens: number, now: number): void {
    if (countedTokens < LEAST_COUNT || !isComparable(request)) return;
    this.#mostCounted = Math.max(this.#mostCounted, countedTokens);
    if (this.#mostCounted < COUNTED_SHARE * request.inputTokens) this.#believedUntil = now + BELIEVED_MS;
  }
}

/** Whether the server should count the one whole prompt that the router estimated. */
function isComparable({ truncates, inputTokens, longestInputTokens = inputTokens }: RouteRequest): boolean {
  return !truncates && longestInputTokens === inputTokens;
}
