import { parseDuration } from '../../crds/duration';
import type { Attempt } from '../admit/attempt';
import type { PlannedReservation } from '../admit/retry-state';
import { RECOVERY_MS } from '../state/shared-state';
import type { Decision, Outcome, Timing } from '../values/decision';
import { Refusal } from '../values/refusal';
import { DETACHED } from '../values/ticket';
import type { Plan } from './plan';
import type { Policy } from './policy';
import { unknownDecision } from './seals';
import type { Services } from './services';
import { priceOf } from './price-of';
import { settleFromTicket } from './settle-from-ticket';

// The values below are set by judgement; no measurement of them is recorded.
/** Each holds its prompt, so this bounds memory. The oldest expires early. */
const MAX_KEPT = 10_000;
/** A report is awaited for this many times the expected wait, and at least this long, within `timeouts.response`. */
const PATIENCE = { factor: 10, leastMs: 60_000 };
const DAY_MS = 86_400_000;

const pendingNote = (prefix: string, key: string): string => `${prefix}pending:1:${key}`;

interface Detachable extends Pick<Decision, 'forecast'> {
  settle(outcome: Outcome, reported?: Timing): void;
  forget(): void;
}

interface Kept extends PlannedReservation<Plan> {
  decision: Detachable;
  expiresAt: number;
  cancelTimer(): void;
}

/** Decisions whose caller talks to the backend itself, and reports later, perhaps to another router. */
export class DetachedDecisions {
  readonly #kept = new Map<number, Kept>();
  #cancelRecovery: (() => void) | undefined;

  constructor(private readonly services: Services) {}

  async keep(
    decision: Detachable,
    { plan, reservation }: PlannedReservation<Plan>,
    attempt: Pick<Attempt, 'end'>,
  ): Promise<void> {
    const { clock, ledger } = this.services;
    const expectedMs = 1000 * decision.forecast.waitSeconds;
    const lifeMs = Math.min(
      parseDuration(reservation.target.config.timeouts.response),
      Math.max(PATIENCE.leastMs, PATIENCE.factor * expectedMs),
    );
    // This router does not hear of a report made to another, so it stops counting the load when the answer is overdue.
    const overdueMs = Math.min(lifeMs, 1000 + 2 * expectedMs);
    const cancelTimer = clock.after(overdueMs, () => {
      attempt.end();
      kept.cancelTimer = clock.after(lifeMs - overdueMs, () => void this.#fallDue(kept));
    });
    const kept: Kept = { decision, plan, reservation, expiresAt: clock.now() + lifeMs, cancelTimer };
    this.#kept.set(reservation.serial, kept);
    if (this.#kept.size > MAX_KEPT) void this.#expire(this.#kept.values().next().value!);
    // A decision's id has no room for its payer, whom another router must charge.
    const { payer } = plan.request;
    const note = payerNote(plan.policy, this.services.state.router, reservation.serial);
    await Promise.all([
      ledger.handOver(reservation, lifeMs),
      payer && this.services.notes.put([note], payer, plan.policy.reportWindowMs),
    ]);
  }

  async report(id: string, outcome: Outcome, timing: Timing | undefined, policy: Policy): Promise<void> {
    const { seals, state, clock, targets, reports } = this.services;
    const ticket = await seals.open(id, policy.prefix);
    if (!(ticket.flags & DETACHED)) {
      const message = 'the router served that decision itself, so it needs no report';
      throw new Refusal('invalid_request', message, { param: 'decision' });
    }
    const kept = ticket.router === state.router ? this.#kept.get(ticket.serial) : undefined;
    if (!kept && clock.wall() - ticket.issuedAt > policy.reportWindowMs)
      throw unknownDecision('that decision is more than an hour older than learning.feedbackWindow');
    const terms = kept?.reservation.target.config ?? targets.termsOf(ticket);
    if (!terms)
      throw unknownDecision('its backend was edited before this router started: tell the router that decided');

    const asksPayer = !kept && policy.spec.budget?.perKey;
    const payer = asksPayer
      ? await this.services.notes.find([payerNote(policy, ticket.router, ticket.serial)])
      : undefined;
    if (kept) this.#take(kept);
    const claim = await reports.claimReport(ticket, policy);
    if (!claim) {
      kept?.decision.forget();
      throw new Refusal('duplicate_feedback', 'that decision has been reported', { param: 'decision' });
    }
    if (kept) kept.decision.settle(outcome, soundTiming(timing));
    else
      settleFromTicket(
        { id, ticket, terms, payer, outcome, timing: soundTiming(timing), ...claim },
        policy,
        this.services,
      );
    await state.sendLeases();
  }

  /** Files a decision's id where the router that sees its background job end will find it. */
  notePending(key: string, id: string, { prefix, reportWindowMs }: Policy): Promise<void> {
    return this.services.notes.put([pendingNote(prefix, key)], id, reportWindowMs);
  }

  async collect(key: string, outcome: Outcome, timing: Timing | undefined, policy: Policy): Promise<void> {
    const id = await this.services.notes.find([pendingNote(policy.prefix, key)]);
    try {
      if (id) await this.report(id, outcome, timing, policy);
    } catch (error) {
      // It has been collected before, or is too old, and then its forecast stands.
      if (!(error instanceof Refusal)) throw error;
    }
  }

  /** After the store has lost writes: this router's leases go back, and then those that it settled for others go again. */
  recover(): void {
    const { clock, ledger, reports } = this.services;
    for (const { reservation, expiresAt } of this.#kept.values())
      void ledger.handOver(reservation, expiresAt - clock.now());
    reports.releaseAgain();
    this.#cancelRecovery?.();
    this.#cancelRecovery = clock.after(RECOVERY_MS, () => reports.releaseAgain());
  }

  /** Their leases stay in the store, since the callers may still report to another router. */
  close(): void {
    this.#cancelRecovery?.();
    for (const kept of this.#kept.values()) this.#take(kept);
  }

  #take({ reservation, cancelTimer }: Kept): void {
    this.#kept.delete(reservation.serial);
    cancelTimer();
  }

  /** While the store is in doubt, so is whether another router has had the report. The slot is freed meanwhile. */
  async #fallDue(kept: Kept): Promise<void> {
    const { state, clock, ledger } = this.services;
    if (state.routers === 1) return this.#expire(kept);
    ledger.freeSlot(kept.reservation);
    // This also finds a store that has only just failed, or lost its contents.
    await state.sendLeases();
    if (!this.#kept.has(kept.reservation.serial)) return;
    if (state.degraded) kept.cancelTimer = clock.after(RECOVERY_MS, () => void this.#fallDue(kept));
    else await this.#expire(kept);
  }

  /** An unreported decision is charged at its forecast, which a late report corrects. */
  async #expire(kept: Kept): Promise<void> {
    const { decision, plan, reservation } = kept;
    const { reports, state } = this.services;
    this.#take(kept);
    const usage = { inputTokens: plan.request.inputTokens, outputTokens: Math.round(decision.forecast.outputTokens) };
    const usd = priceOf(reservation.target.config.price, usage);
    if (await reports.claimExpiry({ router: state.router, serial: reservation.serial }, usd, plan.policy))
      decision.settle({ result: 'cancelled', usage });
    else decision.forget();
  }
}

const payerNote = ({ prefix }: Policy, router: string, serial: number): string => `${prefix}payer:${router}:${serial}`;

function soundTiming({ firstTokenMs = NaN, durationMs = NaN }: Timing = {}): Timing {
  const duration = durationMs > 0 && durationMs < DAY_MS ? durationMs : undefined;
  return {
    durationMs: duration,
    firstTokenMs: firstTokenMs > 0 && firstTokenMs <= (duration ?? 0) ? firstTokenMs : undefined,
  };
}
