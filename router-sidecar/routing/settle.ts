// What the end of a request adds to the fleet's state. Any router can do it from the decision's ticket.

import type { Price } from '../../crds/schema/backend';
import type { Charge } from '../ledger/spend';
import type { Outcome, Usage } from '../values/decision';
import { COUNTS_TOWARD_FLOOR, type Ticket } from '../values/ticket';
import type { Policy } from './policy';
import { priceOf } from './price-of';

/** Far above any model's window. */
const MAX_TOKENS = 1e9;

export const NO_USAGE: Usage = { inputTokens: 0, outputTokens: 0 };

/** Counts come from backends and callers, and one absurd value must not spoil the fleet's sums. */
export function soundUsage(usage: Usage): Usage {
  const sound = (tokens = 0, most = MAX_TOKENS): number => (tokens > 0 ? Math.min(tokens, most) : 0);
  const [inputTokens, outputTokens] = [sound(usage.inputTokens), sound(usage.outputTokens)];
  const { serviceTier } = usage;
  const plain = serviceTier ? { inputTokens, outputTokens, serviceTier } : { inputTokens, outputTokens };
  if (!usage.cachedInputTokens && !usage.cacheWriteTokens) return plain;
  const cachedInputTokens = sound(usage.cachedInputTokens, inputTokens);
  const cacheWriteTokens = sound(usage.cacheWriteTokens, inputTokens - cachedInputTokens);
  const hourCacheWriteTokens = sound(usage.hourCacheWriteTokens, cacheWriteTokens);
  return { ...plain, cachedInputTokens, cacheWriteTokens, hourCacheWriteTokens };
}

export interface Ending {
  ticket: Ticket;
  result: Outcome['result'];
  usage: Usage;
  /** What the best backend would have used, where its cache would have served it differently. */
  baselineUsage?: Usage;
  price: Price;
  /** The backend's place in the policy, unless it has left. */
  index: number | undefined;
  /** The length of one answer, unless a cap hid how long it would have been. */
  answerTokens: number | undefined;
  /** The length of the best backend's answer, as a multiple of this one's. */
  baselineRatio: number;
  /** The predicted quality that counts toward the objective. */
  countedQuality: number;
}

/** Learns from an ending, and gives what the ledger is to charge for it. */
export function conclude({ quality, traffic, objective }: Policy, ending: Ending): Charge {
  const { ticket, usage, index, answerTokens, baselineRatio } = ending;
  const routed = ticket.flags & COUNTS_TOWARD_FLOOR;
  if (ending.result === 'completed') {
    if (routed) traffic.served(ticket.quality);
    if (routed) objective.served?.(ending.countedQuality);
    if (answerTokens && index !== undefined) quality.lengths.learn(index, ticket, answerTokens);
  }
  const usd = priceOf(ending.price, usage);
  const best = quality.baseline?.price ?? ending.price;
  // A caller's own choice saves nothing, and the router's own calls would not have been made at all.
  return {
    usd,
    baselineUsd: routed ? priceOf(best, ending.baselineUsage ?? usage, baselineRatio) : usd * baselineRatio,
  };
}
