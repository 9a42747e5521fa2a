import type { PolicySpec } from '../../crds/schema/policy';
import type { Random } from '../../predictors/numerics/random';
import { clamp } from '../../predictors/numerics/vectors';
import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import type { Shortage } from '../ledger/grants';
import { type Ledger, NO_CHARGE, type Reservation } from '../ledger/ledger';
import type { SharedState } from '../state/shared-state';
import { Refusal } from '../values/refusal';
import { Cancellation } from '../values/request';
import { noRoom } from './no-room';
import { Preemption } from './preemption';
import type { AdmissionPlan, PlannedReservation, RetryState } from './retry-state';
import { cancelled, WaitingRoom } from './waiting-room';

/** A conversation waits for its own backend for this share of the time that it may wait, and the rest for any: an even split. */
const LOYAL_SHARE = 0.5;

/**
 * A slot that was held longer is left for whichever router polls first. If it always went to this router's queue, the
 * queues of the others would starve. Polls are 25 ms apart in a small fleet, so this costs a slot a tenth at most.
 */
const HANDED_ON_WITHIN_MS = 250;

/** Under priorities a freed slot stands idle until the router whose turn it is polls, so a small fleet polls this often. */
const QUICKEST_POLL_MS = 8;

/** Finds a request a reservation, queueing it if it must. */
export class Admission {
  readonly preemption: Preemption;
  readonly #room: WaitingRoom;
  #takesTurns = false;
  #limits: Pick<PolicySpec['latency'], 'maxQueued' | 'maxWait'> = { maxQueued: 0, maxWait: '0s' };

  constructor(
    private readonly ledger: Ledger,
    private readonly state: SharedState,
    random: Random,
  ) {
    this.#room = new WaitingRoom(ledger, state.clock, () => {
      const usualMs = state.busyIntervalMs / 4;
      return (0.5 + random()) * (this.#takesTurns ? clamp(state.routers / 2, QUICKEST_POLL_MS, usualMs) : usualMs);
    });
    this.preemption = new Preemption(ledger, state);
    ledger.onFreed = (heldMs) => {
      if (state.routers === 1 || heldMs < HANDED_ON_WITHIN_MS) this.wake();
    };
  }

  configure({ latency, workloads }: PolicySpec, servers: Server[]): void {
    this.#takesTurns = Boolean(workloads?.length);
    this.#limits = latency;
    this.#room.configure(latency.maxQueued, servers);
    this.wake();
  }

  get queued(): number {
    return this.#room.size;
  }

  queuedOf(workload: string): number {
    return this.#room.queuedOf(workload);
  }

  /** Whether a pre-emptible request could start here now, without keeping a slot or money from a caller who waits. */
  hasSpareRoom(target: Backend): boolean {
    return !this.#room.awaitsMoney && !this.#room.isAwaited(target) && this.preemption.hasSpareRoom(target.server);
  }

  /** Rejects with a `Refusal`. */
  async admit<Plan extends AdmissionPlan>(
    retryState: RetryState<Plan>,
    maxWaitMs: number,
    cancellation?: Cancellation,
  ): Promise<PlannedReservation<Plan>> {
    const { clock } = this.state;
    const { deadline } = retryState;
    const waitUntil = Math.min(clock.now() + maxWaitMs, deadline);
    for (;;) {
      const now = clock.now();
      if (cancellation?.cancelled) throw cancelled();
      if (now >= deadline) throw pastDeadline();
      const plan = retryState.plan();
      const choices = retryState.choices(now);
      if (choices.length === 0) throw retryState.refusal(now);
      const loyal = choices[0] === retryState.bound && plan.order.length > 1 && !retryState.isTied;
      const open = this.#openTo(plan, choices);
      const taken =
        open.length > 0 ? await this.#reserve(plan, open, retryState.cheapest(choices), cancellation) : 'slots';
      let result: PlannedReservation<Plan> | Shortage | Refusal =
        typeof taken === 'object' ? { plan, reservation: taken } : taken;
      // The money may be enough for a backend that others are queued for.
      if (typeof result === 'string' && result !== 'reserved' && open.length < choices.length) {
        if (result === 'spent' || this.ledger.withinKey(plan, choices).length > 0) result = 'slots';
      }

      const waitMs = (waitUntil - clock.now()) * (loyal ? LOYAL_SHARE : 1);
      const mayWait = waitMs > 0 && !cancellation?.cancelled;
      const wasFull = this.#room.isFullFor(plan.request);
      if ((result === 'slots' || result === 'reserved') && mayWait)
        result = await this.#room.wait(retryState, result, waitMs, cancellation);
      if (result instanceof Refusal) throw result;
      if (typeof result === 'object' && !cancellation?.cancelled) return result;
      if (typeof result === 'object') this.ledger.settle(result.reservation, NO_CHARGE);
      else if (loyal) retryState.loyal = false;
      else if (!cancellation?.cancelled) {
        const timedOut = waitUntil === deadline && waitMs > 0 && (result === 'slots' || result === 'reserved');
        throw timedOut
          ? pastDeadline()
          : (this.ledger.refusal(result, plan.request.payer) ?? this.#refusal(choices, wasFull));
      }
    }
  }

  /** Serves the queue once the store has heard of the latest releases. */
  wake(): void {
    if (this.#room.size > 0) void this.state.sendLeases().then(() => this.#room.wake());
  }

  close(): void {
    this.#room.close();
  }

  #openTo({ request, priority }: AdmissionPlan, choices: Backend[]): Backend[] {
    if (request.preemptible) return choices.filter((target) => this.hasSpareRoom(target));
    if (this.#room.size === 0) return choices;
    const mayAwaitMoney = this.ledger.budget?.spec.whenSpent === 'Reject';
    return choices.filter(
      (target) => !this.#room.isAwaited(target, priority) || (!target.server.canFill && !mayAwaitMoney),
    );
  }

  #reserve(
    plan: AdmissionPlan,
    targets: Backend[],
    cheapest: Backend,
    cancellation?: Cancellation,
  ): ReturnType<Ledger['reserve']> {
    const { ledger, preemption } = this;
    if (plan.request.preemptible)
      return preemption.track(
        targets[0].server,
        cancellation ?? new Cancellation(),
        ledger.reserve(plan, [targets[0]]),
      );
    return preemption.isEmpty ? ledger.reserve(plan, targets, cheapest) : this.#preempt(plan, targets, cheapest);
  }

  /** A pre-emptible request never decides where a caller goes: it leaves before the next backend is tried. */
  async #preempt(plan: AdmissionPlan, targets: Backend[], cheapest: Backend): Promise<Reservation | Shortage> {
    for (const target of targets) {
      let taken: Reservation | Shortage;
      do taken = await this.ledger.reserve(plan, [target]);
      while (typeof taken === 'string' && (await this.preemption.giveWay(target.server, taken)));
      if (typeof taken === 'object') return taken;
    }
    // The cheapest serves without money only once every other has been tried.
    return this.ledger.reserve(plan, targets, cheapest);
  }

  #refusal(choices: Backend[], queueWasFull: boolean): Refusal {
    const { maxQueued, maxWait } = this.#limits;
    const isFull = queueWasFull || this.queued >= maxQueued;
    const why = isFull ? 'the queue is full' : `no slot came free in time (maxWait is ${maxWait})`;
    return noRoom(choices, why, this.queued, this.state.clock.now());
  }
}

const pastDeadline = (): Refusal =>
  new Refusal('deadline_exceeded', "the caller's deadline passed before a backend had room");
