import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import type { Shortage } from '../ledger/grants';
import { type Ledger, NO_CHARGE } from '../ledger/ledger';
import type { Clock } from '../values/clock';
import { Refusal } from '../values/refusal';
import type { Cancellation, RouteRequest } from '../values/request';
import { FairQueue } from './fair-queue';
import type { AdmissionPlan, PlannedReservation, RetryState } from './retry-state';

/** Money that stays reserved for four idle exchanges, with nothing in flight, is a dead router's and not worth waiting for. */
const ORPHANED_AFTER_MS = 1000;
/** Two of the largest bodies. Each is also held parsed, so a full queue takes a few times this. */
const MAX_QUEUED_BYTES = 64 * 1024 * 1024;

export const cancelled = (): Refusal => new Refusal('cancelled', 'the caller went away');

interface Waiter {
  retryState: RetryState;
  caller: string;
  bytes: number;
  /** The names of the servers that it waits for. */
  wants: string[];
  since: number;
  shortage: Shortage;
  leave(result: PlannedReservation | Shortage | Refusal): void;
}

/** Where requests wait for a slot or money: bounded, fair between callers, and first come first served for each. */
export class WaitingRoom {
  readonly #queue = new FairQueue<Waiter>();
  readonly #demand = new Map<string, number>();
  #servers: Server[] = [];
  #maxQueued = 0;
  #bytes = 0;
  #activity = { at: 0, spentUsd: 0 };
  #serving = false;
  #again = false;
  #cancelPoll: (() => void) | undefined;

  constructor(
    private readonly ledger: Ledger,
    private readonly clock: Clock,
    /** How soon to look again for slots that other routers have freed. */
    private readonly pollMs: () => number,
  ) {}

  configure(maxQueued: number, servers: Server[]): void {
    this.#maxQueued = maxQueued;
    this.#servers = servers;
  }

  get size(): number {
    return this.#queue.size;
  }

  isFullFor({ bytes = 0 }: Pick<RouteRequest, 'bytes'>): boolean {
    return this.size >= this.#maxQueued || this.#bytes + bytes > MAX_QUEUED_BYTES;
  }

  /** Whether a newcomer who took a reservation at this backend would jump the queue. */
  isAwaited({ server }: Backend): boolean {
    return this.#demand.has(server.name);
  }

  get awaitsMoney(): boolean {
    return this.#queue.find(({ shortage }) => shortage === 'reserved') !== undefined;
  }

  /** Resolves with the last shortage when time runs out or there is no room. */
  wait<Plan extends AdmissionPlan>(
    retryState: RetryState<Plan>,
    shortage: Shortage,
    waitMs: number,
    cancellation?: Cancellation,
  ): Promise<PlannedReservation<Plan> | Shortage | Refusal> {
    const { request } = retryState.plan();
    const { caller = '', bytes = 0 } = request;
    while (this.isFullFor(request)) {
      const displaced =
        this.#bytes + bytes > MAX_QUEUED_BYTES
          ? this.#queue.displacedBy(caller, bytes, (waiter) => waiter.bytes)
          : this.#queue.displacedBy(caller);
      if (!displaced) return Promise.resolve(shortage);
      displaced.leave(displaced.shortage);
    }
    return new Promise((resolve) => {
      const since = this.clock.now();
      const cancelTimer = this.clock.after(waitMs, () => waiter.leave(waiter.shortage));
      const leave = (result: PlannedReservation<Plan> | Shortage | Refusal): void => {
        if (!this.#queue.has(caller, waiter)) return;
        this.#queue.remove(caller, waiter, typeof result === 'object' && 'reservation' in result);
        this.#bytes -= bytes;
        this.#want(waiter, []);
        cancelTimer();
        if (cancellation) cancellation.onCancel = undefined;
        resolve(result);
      };
      const waiter: Waiter = { retryState, caller, bytes, wants: [], since, shortage, leave };
      if (cancellation) cancellation.onCancel = () => leave(cancelled());
      this.#queue.add(caller, waiter);
      this.#bytes += bytes;
      this.#want(waiter, this.#worthAwaiting(retryState, retryState.choices(since)));
      this.#poll();
    });
  }

  /** Call when a reservation may have come free. */
  wake(): void {
    if (this.#serving) this.#again = true;
    else if (this.size > 0) void this.#serve();
  }

  close(): void {
    this.#cancelPoll?.();
    const closing = new Refusal('not_ready', 'the router is shutting down', { retryAfterMs: 1000 });
    while (this.size > 0) this.#queue.find(() => true)?.leave(closing);
  }

  /** A request that awaited a backend which its key cannot pay for would keep other keys from it. */
  #worthAwaiting(retryState: RetryState, choices: Backend[]): Backend[] {
    const affordable = this.ledger.withinKey(retryState.plan(), choices);
    if (affordable.length > 0 || choices.length === 0) return affordable;
    const cheapest = retryState.cheapest(choices);
    return choices.includes(cheapest) ? [cheapest] : choices;
  }

  #want(waiter: Waiter, targets: Backend[]): void {
    const demand = this.#demand;
    for (const name of waiter.wants) {
      if (demand.get(name) === 1) demand.delete(name);
      else demand.set(name, demand.get(name)! - 1);
    }
    waiter.wants = targets.map(({ server }) => server.name);
    for (const name of waiter.wants) demand.set(name, (demand.get(name) ?? 0) + 1);
  }

  #poll(): void {
    this.#cancelPoll ??= this.clock.after(this.pollMs(), () => {
      this.#cancelPoll = undefined;
      this.wake();
    });
  }

  async #serve(): Promise<void> {
    this.#serving = true;
    do {
      this.#again = false;
      // Once a server has turned one waiter away, those behind are not tried on it in this round.
      const full = new Set<string>();
      const hasHope = ({ wants }: Waiter): boolean => wants.length === 0 || wants.some((name) => !full.has(name));
      for (let waiter; (waiter = this.#queue.find(hasHope));) {
        if (!(await this.#tryToAdmit(waiter))) for (const name of waiter.wants) full.add(name);
      }
    } while (this.#again);
    this.#serving = false;
    if (this.size > 0) this.#poll();
  }

  /** When a request of the fleet was last known to be in flight, or to have been paid for. */
  #lastActivity(now: number): number {
    const spentUsd = this.ledger.spend.usd;
    const inFlight = this.#servers.some(({ queue }) => queue.fleetInFlight > 0);
    if (inFlight || spentUsd !== this.#activity.spentUsd) this.#activity = { at: now, spentUsd };
    return this.#activity.at;
  }

  /** False if the waiter stays. */
  async #tryToAdmit(waiter: Waiter): Promise<boolean> {
    const { retryState, caller, since } = waiter;
    const now = this.clock.now();
    const plan = retryState.plan();
    const choices = retryState.choices(now);
    this.#want(waiter, this.#worthAwaiting(retryState, choices));
    if (choices.length === 0) {
      waiter.leave(retryState.refusal(now));
      return true;
    }
    const result = await this.ledger.reserve(plan, choices, retryState.cheapest(choices));
    if (result === 'slots' || result === 'reserved') {
      waiter.shortage = result;
      if (result === 'slots' || now - Math.max(since, this.#lastActivity(now)) < ORPHANED_AFTER_MS) return false;
    }
    if (typeof result === 'string') waiter.leave(result);
    else if (this.#queue.has(caller, waiter)) waiter.leave({ plan, reservation: result });
    else this.ledger.settle(result, NO_CHARGE);
    return true;
  }
}
