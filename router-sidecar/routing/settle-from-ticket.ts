import { dataName } from '../../crds/complete-spec';
import type { Terms } from '../backends/backends';
import type { Outcome, Timing } from '../values/decision';
import { COUNTS_TOWARD_FLOOR, type Ticket } from '../values/ticket';
import type { Policy } from './policy';
import { priceOf } from './price-of';
import type { Services } from './services';
import { conclude, soundUsage } from './settle';

export interface Report {
  id: string;
  ticket: Ticket;
  terms: Terms;
  payer?: string;
  outcome: Outcome;
  timing: Timing;
  /** What was charged when it expired, if it did. */
  chargedUsd?: number;
}

/** Settles a decision that this router does not hold: another's, or one that has expired. */
export function settleFromTicket(report: Report, policy: Policy, services: Services): void {
  const { ledger, reports, observer, clock, replicas } = services;
  const { id, ticket, terms, timing, chargedUsd } = report;
  const { name, variantOf, price } = terms;
  const { quality } = policy;
  const { lengths } = quality;
  const { result } = report.outcome;
  const usage = soundUsage(report.outcome.usage);
  const index = policy.targetOf(ticket.backend)?.index;
  quality.refresh(clock.now());
  const outputTokens = index === undefined ? ticket.baseTokens : lengths.averageTokens(index);
  const isCompared = ticket.flags & COUNTS_TOWARD_FLOOR && index !== undefined;
  const { usd, baselineUsd } = conclude(policy, {
    ticket,
    result,
    usage,
    price,
    index,
    answerTokens: usage.outputTokens,
    baselineRatio: isCompared ? lengths.averageTokens(quality.baseline!.index) / outputTokens : 1,
    countedQuality: ticket.quality,
  });
  const unpaid = usd - (chargedUsd ?? 0);
  const charge = {
    usd: unpaid,
    baselineUsd: chargedUsd ? (unpaid > 0 ? (baselineUsd * unpaid) / usd : 0) : baselineUsd,
  };
  const entry = ledger.entryOf(ticket, variantOf ?? name, report.payer);
  ledger.settle(entry, charge);
  reports.remember(entry);
  if (chargedUsd !== undefined) {
    const late = { ...charge, usd: Math.max(0, charge.usd) };
    return observer.reportedLate?.(name, late.usd, replicas.baselineOf(late));
  }

  const durationSeconds = Math.max(0, timing.durationMs ?? clock.wall() - ticket.issuedAt) / 1000;
  const livePrice = index === undefined ? price : policy.targets[index].price;
  policy.rollout?.figuresOf(ticket)?.ended(ticket.serial, result, priceOf(livePrice, usage), durationSeconds);
  const costUsd = priceOf(price, { ...usage, outputTokens });
  observer.settled?.({
    id,
    request: { api: 'chat', text: '', turns: [], inputTokens: usage.inputTokens, needs: [] },
    backend: name,
    model: dataName(terms),
    result,
    usage,
    costUsd: usd,
    baselineUsd: replicas.baselineOf({ usd, baselineUsd }),
    forecast: { quality: ticket.quality, outputTokens, costUsd, waitSeconds: durationSeconds },
    explored: false,
    queuedSeconds: 0,
    firstTokenSeconds: timing.firstTokenMs && timing.firstTokenMs / 1000,
    durationSeconds,
  });
}
