import type { Turn } from '../store';

interface Place {
  priority: number;
  /** Undefined once the turn has been used, until the router says who is next. */
  caller: string | undefined;
  /** The virtual time of its turn. */
  start: number;
  expiresAt: number;
}

/** The routers that are waiting for a pool. `Turn` has the rules, and redis/lua/queues.ts follows the same. */
export class PoolQueue {
  readonly #places = new Map<string, Place>();
  /** By priority, the virtual time of the last turn; and by priority and caller, the earliest that the next can have. */
  readonly #times = new Map<string, number>();

  allows(turn: Turn, free: number, now: number): boolean {
    const start = turn.keepMs === undefined ? Infinity : this.#startOf(turn);
    let ahead = 0;
    for (const [router, place] of this.#places) {
      if (router === turn.router) continue;
      if (place.expiresAt <= now) this.#places.delete(router);
      else if (place.priority > turn.priority) return false;
      else if (place.priority === turn.priority && place.start < start) ahead++;
    }
    return ahead < free;
  }

  wait(turn: Turn, now: number): void {
    const { router, priority, caller, keepMs = 0 } = turn;
    this.#places.set(router, { priority, caller, start: this.#startOf(turn), expiresAt: now + keepMs });
  }

  /** The router keeps a place, so that no lower priority slips in between two of its requests. */
  serve(turn: Turn, now: number): void {
    const { router, priority, caller, keepMs = 0 } = turn;
    const start = this.#startOf(turn);
    const later = (name: string): number => Math.max(start, this.#times.get(name) ?? 0);
    this.#times.set(`${priority}`, later(`${priority}`));
    this.#times.set(`${priority}:${caller}`, later(`${priority}:${caller}`) + 1);
    this.#places.set(router, { priority, caller: undefined, start: start + 1, expiresAt: now + keepMs });
  }

  leave(router: string): void {
    this.#places.delete(router);
  }

  #startOf({ router, priority, caller }: Turn): number {
    const place = this.#places.get(router);
    if (place?.priority === priority && place.caller === caller) return place.start;
    return Math.max(this.#times.get(`${priority}`) ?? 0, this.#times.get(`${priority}:${caller}`) ?? 0);
  }
}
