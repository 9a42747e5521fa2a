// How long a server has asked to be left alone, wherever it says so.
import type { Headers } from './call';
import { headerValue } from './headers';

/** Chosen, as a bound on what a misbehaving server can pass on to a caller. */
const LONGEST_MS = 3_600_000;
const UNIT_MS: Record<string, number> = { ms: 1, mil: 1, s: 1000, m: 60_000, h: 3_600_000 };
/** Such as `58.2s`, `1m30s` or `20 seconds`. */
const DURATION = /(\d+(?:\.\d+)?) ?(ms|mil|s|m|h)[a-z]*/gi;
/** Such as `"retryDelay": "58s"`, `"retry_after": 3` or `try again in 20s`. */
export const WAIT_IN_BODY =
  /(?:retry[ _-]?(?:delay|after|in)(?:[ _-]?seconds)?|(?:try again|resets?) (?:in|after)|please wait)[\\"': ]{1,6}((?:\d+(?:\.\d+)? ?[a-z]*){1,3})/i;

/** The standard headers, which any reply may carry. */
export function retryAfterHeader(headers: Headers): number | undefined {
  const exact = Number(headerValue(headers, 'retry-after-ms') || NaN);
  return bounded(Number.isFinite(exact) ? exact : waitOf(headerValue(headers, 'retry-after')));
}

/** For a reply that says "busy": the wait in its body, or else until each limit that is used up has been reset. */
export function statedWait(headers: Headers, body: string): number | undefined {
  const inBody = waitOf(WAIT_IN_BODY.exec(body)?.[1]);
  if (Number.isFinite(inBody)) return bounded(inBody);
  const resets = Object.keys(headers)
    .filter((name) => /rate-?limit.*reset/.test(name))
    .filter((name) => !(Number(headerValue(headers, name.replace('reset', 'remaining'))) > 0))
    .map((name) => waitOf(headerValue(headers, name)));
  return bounded(Math.max(...resets.filter(Number.isFinite)));
}

/** Reads seconds, a Unix time, a date or a duration. NaN for anything else. */
function waitOf(text = ''): number {
  const number = Number(text || NaN);
  if (number > 1e12) return number - Date.now();
  if (Number.isFinite(number)) return 1000 * number - (number > 1e9 ? Date.now() : 0);
  if (/\d:\d\d/.test(text)) return Date.parse(text) - Date.now();
  const parts = [...text.matchAll(DURATION)].map(([, count, unit]) => Number(count) * UNIT_MS[unit.toLowerCase()]);
  return parts.length > 0 ? parts.reduce((sum, ms) => sum + ms) : NaN;
}

const bounded = (ms: number): number | undefined =>
  Number.isFinite(ms) ? Math.min(Math.max(ms, 0), LONGEST_MS) : undefined;
