// A provider's limits on requests and tokens a minute.
import type { RateLimit } from '../../crds/schema/rate-limit';
import type { Backend } from '../backends/backend';
import { SPARE_SHARE } from '../backends/backend-queue';
import { quotaWindow } from '../state/keys';
import { limitsAt } from '../values/output-limits';
import { apiAt, type RouteRequest } from '../values/request';
import type { RateLimiter, RatePermit } from './rate-limiter';

/** A smaller request may fit sooner than the one that was turned away, and estimates are corrected as answers end. */
const RECHECK_MS = 1000;

/** Counts a request toward its server's `rateLimit`. Undefined when the quota has no room for it. */
export async function takeQuota(
  rates: RateLimiter,
  target: Backend,
  request: RouteRequest,
  expectedTokens: number,
  now: number,
): Promise<RatePermit | undefined> {
  const { name, config, health } = target.server;
  const { inputTokens, maxOutputTokens, answers = 1, preemptible } = limitsAt(request, target.config);
  // OpenAI and Azure charge a request's cap on its answer, however little is written. Anthropic charges what is written.
  const cap = apiAt(target, request) === 'messages' ? undefined : maxOutputTokens;
  const tokens = inputTokens + answers * (cap ?? Math.min(expectedTokens, maxOutputTokens ?? Infinity));
  const verdict = await rates.take(
    quotaWindow(name),
    preemptible ? spareOf(config.rateLimit!) : config.rateLimit!,
    tokens,
  );
  if (typeof verdict === 'number') {
    if (!preemptible) health.quota = { askAt: now + Math.min(verdict, RECHECK_MS), fitsAt: now + verdict };
    return undefined;
  }
  return cap === undefined ? verdict : { ...verdict, settle: (used) => verdict.settle(Math.max(used, tokens)) };
}

function spareOf({ requestsPerMinute, tokensPerMinute }: RateLimit): RateLimit {
  const spare = (limit: number | undefined): number | undefined => limit && Math.ceil(SPARE_SHARE * limit);
  return { requestsPerMinute: spare(requestsPerMinute), tokensPerMinute: spare(tokensPerMinute) };
}
