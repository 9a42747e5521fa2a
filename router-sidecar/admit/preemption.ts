import type { Server } from '../backends/server';
import type { Shortage } from '../ledger/grants';
import type { Ledger, Reservation } from '../ledger/ledger';
import type { SharedState } from '../state/shared-state';
import { blamesRequest, type Failure } from '../values/decision';
import type { Cancellation } from '../values/request';

/** A server that a caller wanted gets no pre-emptible request for this long, or the freed slot would be taken straight back. */
const AFTER_PREEMPTION_MS = 1000;
/** Long enough for a rate limit's window to move on, and short against the time that learning takes. */
const AFTER_FAILURE_MS = 5000;

interface Holder {
  server: string;
  cancellation: Cancellation;
  /** Undefined while the store is being asked. */
  reservation?: Reservation;
}

/** The lowest priority: requests that run only where nobody would wait for them, and only until somebody would. */
export class Preemption {
  readonly #holders = new Set<Holder>();
  readonly #closedUntil = new Map<string, number>();

  constructor(
    private readonly ledger: Ledger,
    private readonly state: Pick<SharedState, 'clock' | 'degraded' | 'sendLeases'>,
  ) {}

  get isEmpty(): boolean {
    for (const holder of this.#holders) {
      if (!holder.reservation?.settled) return false;
      this.#holders.delete(holder);
    }
    return true;
  }

  hasSpareRoom({ name, queue, health, freeSpareSlots }: Server): boolean {
    const now = this.state.clock.now();
    if (this.state.degraded || (queue.waiting(now) ?? 0) > 0) return false;
    if (Math.max(health.pausedUntil, this.#closedUntil.get(name) ?? 0) > now) return false;
    return (
      freeSpareSlots > 0 &&
      queue.pods.some((pod) => !pod.breaker.failedLately(now) && pod.backoff.allows(now)) &&
      queue.hasSpareRoom(now)
    );
  }

  /** Follows a reservation from before it is granted. The cancellation is called when a caller needs what it holds. */
  async track(
    server: Server,
    cancellation: Cancellation,
    reserving: ReturnType<Ledger['reserve']>,
  ): Promise<Reservation | Shortage> {
    const holder: Holder = { server: server.name, cancellation };
    for (const other of this.#holders) if (other.reservation?.settled) this.#holders.delete(other);
    this.#holders.add(holder);
    const taken = await reserving;
    if (typeof taken === 'object') holder.reservation = taken;
    else this.#holders.delete(holder);
    return taken;
  }

  /** Keeps pre-emptible requests from a server that has just failed one. Its health is left to callers' requests. */
  failed({ name }: Server, { kind, retryAfterMs = 0 }: Failure): void {
    if (!blamesRequest(kind)) this.#close(name, Math.max(AFTER_FAILURE_MS, retryAfterMs));
  }

  /** Ends the requests that hold what a caller found lacking at this server. False if there are none. */
  async giveWay({ name }: Server, shortage: Shortage): Promise<boolean> {
    const inTheWay = [...this.#holders].filter(
      ({ server, reservation }) =>
        !reservation?.settled && (shortage === 'slots' ? server === name : shortage === 'reserved'),
    );
    for (const holder of inTheWay) {
      this.#holders.delete(holder);
      this.#close(holder.server, AFTER_PREEMPTION_MS);
      holder.cancellation.cancel();
      if (holder.reservation) this.ledger.freeSlot(holder.reservation);
    }
    if (inTheWay.length > 0) await this.state.sendLeases();
    return inTheWay.length > 0;
  }

  /** Gives way if the fleet's requests have used up the room that pre-emptible ones must leave. */
  relieve(server: Server): void {
    if (!this.isEmpty && (server.isFillingUp || server.queue.isOverfull(this.state.clock.now())))
      void this.giveWay(server, 'slots');
  }

  #close(server: string, ms: number): void {
    this.#closedUntil.set(server, Math.max(this.#closedUntil.get(server) ?? 0, this.state.clock.now() + ms));
  }
}
