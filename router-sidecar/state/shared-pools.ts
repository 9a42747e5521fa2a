import type { Clock } from '../values/clock';
import { type Hold, LEASE_MS, type PoolLevel, type Writes } from './store';

/** Far below the price of a token, and above the rounding of sums. */
const DUST = 1e-12;

/** Enough for a large edit or many periods since a snapshot, and few enough for one run of the script. */
const MAX_DROPPED = 256;

/** What a router knows of a pool. */
export class PoolView {
  /** Held by this router now, and by the others when last heard. */
  ownHeld = 0;
  othersHeld = 0;
  holders = 0;
  /** The most that the store has said was consumed, and what was consumed here but is not yet acknowledged. */
  storedConsumed = 0;
  unsyncedConsumed = 0;
  /** Set while the store says less than it once did. The next consumption, even of nothing, puts that right. */
  forgotten = false;
  readonly leases = new Map<string, { amount: number; ttlMs: number; renewAt: number; sent: boolean }>();

  get consumed(): number {
    return this.storedConsumed + this.unsyncedConsumed;
  }

  get held(): number {
    return this.ownHeld + this.othersHeld;
  }
}

/** This router's leases and consumption, kept until the store has them, and its view of each pool. */
export class SharedPools {
  readonly #views = new Map<string, PoolView>();
  #dropped: string[] = [];
  #releases: Writes['releases'] = [];
  #consumptions = new Map<string, Hold>();
  /** By pool and lease. */
  readonly #handedOver = new Map<string, Writes['holds'][number]>();

  constructor(private readonly clock: Pick<Clock, 'now'>) {}

  view(pool: string): PoolView {
    let view = this.#views.get(pool);
    if (!view) this.#views.set(pool, (view = new PoolView()));
    return view;
  }

  /** The pools in which an earlier state of the store may show leases of this router. */
  get names(): string[] {
    return [...new Set([...this.#views.keys(), ...this.#dropped])];
  }

  /** Keeps a lease renewed until it is released or handed over. `granted` says that the store has it already. */
  hold(lease: string, { pool, amount, ttlMs }: Hold, granted = false): void {
    const view = this.view(pool);
    const before = view.leases.get(lease);
    if (before?.amount === amount && before.ttlMs === ttlMs) return;
    view.ownHeld += amount - (before?.amount ?? 0);
    const renewAt = granted ? this.#renewal(amount, ttlMs) : 0;
    view.leases.set(lease, { amount, ttlMs, renewAt, sent: granted || before?.sent === true });
  }

  release(lease: string, pool: string): void {
    // A lease that was never sent needs no release, which bounds this list while the store is away.
    if (this.view(pool).leases.get(lease)?.sent !== false) this.#releases.push({ pool, lease });
    if (this.#handedOver.size > 0) this.#handedOver.delete(`${pool} ${lease}`);
    this.#forget(lease, pool);
  }

  /** Writes a lease once more and then leaves it, since renewing one that another router has released would take it again. */
  handOver(lease: string, hold: Hold): void {
    this.#handedOver.set(`${hold.pool} ${lease}`, { ...hold, lease });
  }

  consume(pool: string, amount: number, ttlMs: number): void {
    this.view(pool).unsyncedConsumed += amount;
    const pending = this.#consumptions.get(pool);
    if (pending) pending.amount += amount;
    else this.#consumptions.set(pool, { pool, amount, ttlMs });
  }

  get hasUnsentConsumption(): boolean {
    return this.#consumptions.size > 0;
  }

  get hasLeasesToRenew(): boolean {
    return [...this.#views.values()].some(({ ownHeld }) => ownHeld > 0);
  }

  /** What the next exchange must write. */
  send(renewAll: boolean): Pick<Writes, 'holds' | 'releases' | 'consumptions'> {
    const handedOver = [...this.#handedOver.values()];
    for (const { lease, pool } of handedOver) this.#forget(lease, pool);
    const writes = {
      holds: this.renew(renewAll).concat(handedOver),
      releases: this.#releases,
      consumptions: [...this.#consumptions.values()].map((consumption) => ({
        ...consumption,
        atLeast: this.view(consumption.pool).storedConsumed,
      })),
    };
    this.#handedOver.clear();
    this.#releases = [];
    this.#consumptions = new Map();
    return writes;
  }

  renew(all: boolean): Writes['holds'] {
    const now = this.clock.now();
    const holds: Writes['holds'] = [];
    for (const [pool, { leases }] of this.#views) {
      for (const [lease, held] of leases) {
        if (held.renewAt > now && !all) continue;
        held.renewAt = this.#renewal(held.amount, held.ttlMs);
        held.sent = true;
        holds.push({ pool, lease, amount: held.amount, ttlMs: held.ttlMs });
      }
    }
    return holds;
  }

  acknowledge(consumptions: Hold[]): void {
    for (const { pool, amount } of consumptions) {
      const view = this.view(pool);
      view.unsyncedConsumed = Math.max(0, view.unsyncedConsumed - amount);
      view.storedConsumed += amount;
    }
  }

  /** `ownAmounts` is what this router held when it asked, where that may have changed since. */
  hear(levels: Map<string, PoolLevel>, ownAmounts?: Map<string, number>): void {
    for (const [pool, { held, holders, consumed }] of levels) {
      const view = this.view(pool);
      view.othersHeld = Math.max(0, held - (ownAmounts?.get(pool) ?? view.ownHeld));
      view.holders = holders;
      if (!ownAmounts) continue;
      view.forgotten = consumed < view.storedConsumed * (1 - DUST) - DUST;
      view.storedConsumed = Math.max(view.storedConsumed, consumed);
    }
  }

  dropAllBut(pools: string[]): void {
    const kept = new Set(pools);
    for (const [pool, view] of this.#views) {
      if (view.leases.size > 0 || this.#consumptions.has(pool) || kept.has(pool)) continue;
      this.#views.delete(pool);
      this.#dropped = [...this.#dropped.filter((name) => name !== pool), pool].slice(-MAX_DROPPED);
    }
  }

  /** A long lease that holds something is renewed as often as a short one, since a recovery cuts all leases short. */
  #renewal(amount: number, ttlMs: number): number {
    return this.clock.now() + (amount > 0 ? Math.min(ttlMs, LEASE_MS) : ttlMs) / 3;
  }

  #forget(lease: string, pool: string): void {
    const view = this.view(pool);
    view.ownHeld -= view.leases.get(lease)?.amount ?? 0;
    view.leases.delete(lease);
    if (view.leases.size === 0) view.ownHeld = 0;
  }
}
