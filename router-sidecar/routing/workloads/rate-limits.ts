import type { RateLimit } from '../../../crds/schema/rate-limit';
import type { RateLimiter, RatePermit } from '../../ledger/rate-limiter';
import type { Quality } from '../../quality/quality';
import { Refusal } from '../../values/refusal';
import type { RouteRequest } from '../../values/request';

const MINUTE_MS = 60_000;

/** Counts a request against its workload's limit, or rejects with a `Refusal`.  */
export async function takeRate(
  { workload, inputTokens, maxOutputTokens = Infinity, answers = 1, internal }: RouteRequest,
  { prefix, quality }: { prefix: string; quality: Quality },
  rates: RateLimiter,
): Promise<RatePermit | undefined> {
  if (!workload?.rateLimit || internal) return undefined;
  const { name, rateLimit } = workload;
  if (inputTokens > (rateLimit.tokensPerMinute ?? Infinity)) {
    const message = `This prompt of about ${inputTokens} tokens can never fit the limit of workload ${name}, which is ${describe(rateLimit)}. Shorten the prompt.`;
    throw new Refusal('rate_limit_exceeded', message, { retryAfterMs: MINUTE_MS });
  }
  const answerTokens = quality.baseline ? quality.lengths.averageTokens(quality.baseline.index) : 0;
  const tokens = inputTokens + answers * Math.min(maxOutputTokens, answerTokens);
  const verdict = await rates.take(`${prefix}workload:${name}`, rateLimit, tokens);
  if (typeof verdict === 'object') return verdict;
  const message = `Workload ${name} has reached its rate limit of ${describe(rateLimit)}. Try again in ${Math.ceil(verdict / 1000)} s.`;
  throw new Refusal('rate_limit_exceeded', message, { retryAfterMs: Math.ceil(verdict) });
}

function describe({ requestsPerMinute: requests, tokensPerMinute: tokens }: RateLimit): string {
  return `${[requests && `${requests} requests`, tokens && `${tokens} tokens`].filter(Boolean).join(' and ')} a minute`;
}
