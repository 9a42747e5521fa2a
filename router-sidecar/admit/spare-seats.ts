import type { Backend } from '../backends/backend';
import type { Ledger, Reservation } from '../ledger/ledger';
import type { SharedState } from '../state/shared-state';
import type { Cancellation } from '../values/request';
import type { PlannedReservation } from './admission';
import type { AdmissionPlan } from './retry-state';

/** A backend that was wanted by a caller gets no background request for this long, or the freed slot would be taken straight back. */
const STAND_BACK_MS = 1000;

interface Guest {
  cancellation: Cancellation;
  reservation?: Reservation;
}

/** Seats for the router's own errands: only where nobody would wait for them, and only until somebody would. */
export class SpareSeats {
  /** By backend name. */
  readonly #guests = new Map<string, Set<Guest>>();
  readonly #closedUntil = new Map<string, number>();

  constructor(
    private readonly ledger: Ledger,
    private readonly state: Pick<SharedState, 'clock' | 'degraded' | 'sendLeases'>,
    private readonly isAwaited: (target: Backend) => boolean,
  ) {}

  hasRoom(target: Backend): boolean {
    const now = this.state.clock.now();
    const { queue, health, config } = target;
    if (this.state.degraded || this.isAwaited(target) || (queue.waiting(now) ?? 0) > 0) return false;
    if (Math.max(health.pausedUntil, this.#closedUntil.get(config.name) ?? 0) > now) return false;
    return target.freeSpareSlots > 0 && queue.pods.some((pod) => !pod.breaker.suspect) && queue.hasSpareRoom(now);
  }

  /** It never waits. The cancellation is called when a caller needs the reservation. */
  async take<Plan extends AdmissionPlan>(
    plan: Plan,
    cancellation: Cancellation,
  ): Promise<PlannedReservation<Plan> | undefined> {
    const [target] = plan.order;
    if (!this.hasRoom(target)) return undefined;
    const guest: Guest = { cancellation };
    const guests = this.#guestsAt(target) ?? new Set();
    this.#guests.set(target.config.name, guests.add(guest));
    const reservation = await this.ledger.reserve(plan, [target]);
    if (typeof reservation === 'object') return { plan, reservation: (guest.reservation = reservation) };
    guests.delete(guest);
    return undefined;
  }

  /** Keeps background requests from a backend that has just failed one. Its health is left to callers' requests. */
  avoid({ config }: Backend, ms: number): void {
    this.#closedUntil.set(config.name, this.state.clock.now() + Math.max(STAND_BACK_MS, ms));
  }

  get isEmpty(): boolean {
    return this.#guests.size === 0;
  }

  occupies(target: Backend): boolean {
    return !this.isEmpty && this.#guestsAt(target) !== undefined;
  }

  /** Ends the background requests at a backend. Resolves once the store has their slots back. */
  async giveWay(target: Backend): Promise<void> {
    const guests = this.#guestsAt(target);
    if (!guests) return;
    this.#guests.delete(target.config.name);
    this.avoid(target, 0);
    for (const { cancellation, reservation } of guests) {
      cancellation.cancel();
      if (reservation) this.ledger.freeSlot(reservation);
    }
    await this.state.sendLeases();
  }

  /** Gives way wherever the fleet's requests have used up the room that background requests must leave. */
  relieve(target: Backend): void {
    if (this.occupies(target) && (target.isFillingUp || target.queue.isOverfull(this.state.clock.now())))
      void this.giveWay(target);
  }

  #guestsAt({ config: { name } }: Backend): Set<Guest> | undefined {
    const guests = this.#guests.get(name);
    for (const guest of guests ?? []) if (guest.reservation?.settled) guests?.delete(guest);
    if (guests?.size === 0) this.#guests.delete(name);
    return this.#guests.get(name);
  }
}
