import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import type { Shortage } from '../ledger/grants';
import { type Ledger, NO_CHARGE, type Reservation } from '../ledger/ledger';
import type { Clock } from '../values/clock';
import { Refusal } from '../values/refusal';
import type { Cancellation, RouteRequest } from '../values/request';
import { PriorityQueue, type Ranked } from './priority-queue';
import type { AdmissionPlan, PlannedReservation, RetryState } from './retry-state';

/** Money that stays reserved for four idle exchanges, with nothing in flight, is a dead router's and not worth waiting for. */
const ORPHANED_AFTER_MS = 1000;
/** Two of the largest bodies. Each is also held parsed, so a full queue takes a few times this. */
const MAX_QUEUED_BYTES = 64 * 1024 * 1024;

export const cancelled = (): Refusal => new Refusal('cancelled', 'the caller went away');

interface Waiter extends Ranked {
  retryState: RetryState;
  workload: string | undefined;
  bytes: number;
  /** The names of the servers that it waits for. */
  wants: string[];
  since: number;
  shortage: Shortage;
  leave(result: PlannedReservation | Shortage | Refusal): void;
}

/** Where requests wait for a slot or money: bounded, by priority, fair between callers, and in order for each caller. */
export class WaitingRoom {
  readonly #queue = new PriorityQueue<Waiter>();
  /** By server, and then by priority, how many wait for it. */
  readonly #demand = new Map<string, Map<number, number>>();
  /** The servers in whose shared queues this router may have a place. */
  readonly #placedAt = new Set<string>();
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

  /** Whether a newcomer of this priority who took a reservation at this backend would jump the queue. */
  isAwaited({ server }: Backend, priority = -Infinity): boolean {
    for (const waiting of this.#demand.get(server.name)?.keys() ?? []) if (waiting >= priority) return true;
    return false;
  }

  queuedOf(workload: string): number {
    let count = 0;
    this.#queue.find((waiter) => ((count += Number(waiter.workload === workload)), false));
    return count;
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
    const plan = retryState.plan();
    const { request, priority = 0 } = plan;
    const { caller = '', bytes = 0 } = request;
    while (this.isFullFor(request)) {
      const displaced =
        this.#bytes + bytes > MAX_QUEUED_BYTES
          ? this.#queue.displacedBy({ priority, caller }, bytes, (waiter) => waiter.bytes)
          : this.#queue.displacedBy({ priority, caller });
      if (!displaced) return Promise.resolve(shortage);
      displaced.leave(displaced.shortage);
    }
    return new Promise((resolve) => {
      const since = this.clock.now();
      const cancelTimer = this.clock.after(waitMs, () => waiter.leave(waiter.shortage));
      const leave = (result: PlannedReservation<Plan> | Shortage | Refusal): void => {
        if (!this.#queue.has(waiter)) return;
        this.#queue.remove(waiter, typeof result === 'object' && 'reservation' in result);
        this.#bytes -= bytes;
        this.#want(waiter, []);
        this.#giveUpPlaces();
        cancelTimer();
        if (cancellation) cancellation.onCancel = undefined;
        resolve(result);
      };
      const waiter: Waiter = {
        retryState,
        priority,
        caller,
        workload: request.workload?.name,
        bytes,
        wants: [],
        since,
        shortage,
        leave,
      };
      if (cancellation) cancellation.onCancel = () => leave(cancelled());
      this.#queue.add(waiter);
      this.#bytes += bytes;
      const targets = this.#worthAwaiting(retryState, retryState.choices(since));
      const isFirst = plan.priority !== undefined && targets.some((target) => !this.isAwaited(target, priority));
      this.#want(waiter, targets);
      // Other routers give way only once the store knows of it.
      if (isFirst) this.wake();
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
    for (const name of waiter.wants) this.#count(name, waiter.priority, -1);
    waiter.wants = targets.map(({ server }) => server.name);
    for (const name of waiter.wants) this.#count(name, waiter.priority, 1);
  }

  #count(server: string, priority: number, change: 1 | -1): void {
    const counts = this.#demand.get(server) ?? new Map<number, number>();
    const count = (counts.get(priority) ?? 0) + change;
    if (count > 0) counts.set(priority, count);
    else counts.delete(priority);
    if (counts.size > 0) this.#demand.set(server, counts);
    else this.#demand.delete(server);
  }

  #giveUpPlaces(): void {
    const unwanted = [...this.#placedAt].filter((server) => !this.#demand.has(server));
    for (const server of unwanted) this.#placedAt.delete(server);
    if (unwanted.length > 0) this.ledger.leaveQueues(unwanted);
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
        if (!(await this.#tryToAdmit(waiter, full))) for (const name of waiter.wants) full.add(name);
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
  async #tryToAdmit(waiter: Waiter, full: ReadonlySet<string>): Promise<boolean> {
    const { retryState, since } = waiter;
    const now = this.clock.now();
    const plan = retryState.plan();
    const choices = retryState.choices(now);
    this.#want(waiter, this.#worthAwaiting(retryState, choices));
    if (choices.length === 0) {
      waiter.leave(retryState.refusal(now));
      return true;
    }
    const result = await this.#reserve(plan, choices, retryState.cheapest(choices), full);
    if (result === 'slots' || result === 'reserved') {
      waiter.shortage = result;
      if (result === 'slots' || now - Math.max(since, this.#lastActivity(now)) < ORPHANED_AFTER_MS) return false;
    }
    if (typeof result === 'string') waiter.leave(result);
    else if (this.#queue.has(waiter)) waiter.leave({ plan, reservation: result });
    else this.ledger.settle(result, NO_CHARGE);
    return true;
  }

  async #reserve(
    plan: AdmissionPlan,
    choices: Backend[],
    cheapest: Backend,
    full: ReadonlySet<string>,
  ): Promise<Reservation | Shortage> {
    if (plan.priority === undefined) return this.ledger.reserve(plan, choices, cheapest);
    // The router has one place in each shared queue, and at a full server that belongs to a waiter who is ahead.
    const open = choices.filter(({ server }) => !full.has(server.name));
    for (const { server } of open) if (server.slot) this.#placedAt.add(server.name);
    const result = await this.ledger.reserve({ ...plan, isQueued: true }, open, cheapest);
    return typeof result === 'string' && result !== 'reserved' && open.length < choices.length ? 'slots' : result;
  }
}
