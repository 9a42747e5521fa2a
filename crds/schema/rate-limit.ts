import * as z from 'zod';
import { withRules } from './fields';

const perMinute = z.int().min(1).max(1e12).optional();

export const rateLimitSpec = withRules(
  z.strictObject({
    requestsPerMinute: perMinute.describe('The most requests in any minute, across all routers.'),
    tokensPerMinute: perMinute.describe('The most input and output tokens in any minute, across all routers.'),
  }),
  {
    cel: 'has(self.requestsPerMinute) || has(self.tokensPerMinute)',
    holds: ({ requestsPerMinute, tokensPerMinute }) => requestsPerMinute !== undefined || tokensPerMinute !== undefined,
    message: 'set requestsPerMinute, tokensPerMinute or both',
  },
);

export type RateLimit = z.output<typeof rateLimitSpec>;

/** An equal part of a limit for each router, and never less than one. */
export function shareOfRateLimit({ requestsPerMinute, tokensPerMinute }: RateLimit, routers: number): RateLimit {
  const part = (limit: number | undefined): number | undefined => limit && Math.max(1, Math.floor(limit / routers));
  return { requestsPerMinute: part(requestsPerMinute), tokensPerMinute: part(tokensPerMinute) };
}
