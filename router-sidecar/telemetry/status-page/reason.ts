import { dollars, fixed } from '../report/format';
import type { RecentRequest } from './activity';

/** Why a request went to its backend, in a sentence. */
export function describeReason({ grounds, forecast, side }: RecentRequest): string {
  if (!grounds) return 'Another router decided it.';
  const { cause, route, rival } = grounds;
  const estimate = ({ quality, costUsd }: typeof forecast | NonNullable<typeof rival>): string =>
    `quality ${fixed(quality, 2)} for ${dollars(costUsd)}`;
  const reasons: Record<typeof cause, string> = {
    named: side === 'reference' ? 'The rollout keeps this conversation on the reference.' : 'The caller named it.',
    failover: 'An earlier attempt failed.',
    shadow: `Shadow mode: routing would have chosen ${rival?.backend ?? 'the same'}.`,
    conversation: 'It holds the conversation.',
    'passed-over': `${rival?.backend} ranked first, but was full, paused or beyond the budget.`,
    explored: 'It was tried in order to learn about it.',
    only: 'No other backend could serve it.',
    'only-proven': 'No other backend has earned this traffic in auditions.',
    ranked: rival
      ? `Expected ${estimate(forecast)}, against ${rival.backend}'s ${estimate(rival)}.`
      : `It was expected to be both the best and the cheapest: ${estimate(forecast)}.`,
  };
  return route ? `Route ${route}. ${reasons[cause]}` : reasons[cause];
}
