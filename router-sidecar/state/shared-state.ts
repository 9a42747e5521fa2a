import { randomBytes } from 'node:crypto';
import type { Clock } from '../values/clock';
import type { CoreObserver } from '../values/observer';
import { clamp } from '../../predictors/numerics/vectors';
import type { Gap, Interest } from './interest';
import { SharedPools } from './shared-pools';
import { type RecordShape, SharedRecord } from './shared-record';
import { type Exchange, type ExchangeReply, LEASE_MS, type Store } from './store';
import { StoreLink } from './store-link';

/** How long the others may take to tell a returned store of their leases: a retry within 2 s, and its time limit. */
export const RECOVERY_MS = 3000;
/** Any router that is going to notice a new epoch has done so by then. */
const RESTORE_MARK_MS = 86_400_000;

interface Round {
  exchange: Exchange;
  records: SharedRecord[];
  ownAmounts: Map<string, number>;
  full: boolean;
  renewedAll: boolean;
}

/**
 * Keeps a router's records and pools in step with the store, off the request path. One exchange is under way at a
 * time, and it is repeated unchanged until it is acknowledged, so each write counts exactly once. A store that has lost
 * an exchange refuses the next, which is then sent again with all that this router can put back.
 */
export class SharedState {
  /** Names this process in the store. */
  readonly router = randomBytes(8).toString('hex');
  readonly link: StoreLink;
  readonly pools: SharedPools;
  /** When each unusable record was set aside, by key. */
  readonly setAside = new Map<string, number>();
  lastSyncAt: number | undefined;
  #records = new Map<string, SharedRecord>();
  #interest: Interest | undefined;
  #routers: number | undefined;
  #epoch: string | undefined;
  #gap: Gap | undefined = 'away';
  #shown: string[] = [];
  #sequence = 0;
  #unacknowledged: Round | undefined;
  #running: Promise<void> | undefined;
  #next: Promise<void> | undefined;
  #wanted: 'leases' | 'full' | undefined;
  #largeDueAt = 0;
  #recoveringUntil = 0;
  #timer: { dueAt: number; cancel(): void } | undefined;
  #changed = false;
  #closed = false;

  constructor(
    store: Store,
    readonly clock: Clock,
    private readonly observer: CoreObserver,
  ) {
    this.pools = new SharedPools(clock);
    this.link = new StoreLink(store, clock, (problem) => {
      observer.warn?.('the store is not answering, so this router goes on from local state', { problem });
      this.touch();
    });
  }

  get routers(): number {
    return Math.max(1, this.#routers ?? this.#interest?.assumedRouters ?? 1);
  }

  /** True while the store's counts cannot be trusted, so that a router keeps to its own share of each limit. */
  get degraded(): boolean {
    return !this.link.healthy || this.clock.now() < this.#recoveringUntil;
  }

  /** The time between exchanges for a router with news. It grows with the fleet, to bound the load on the store. */
  get busyIntervalMs(): number {
    return clamp(2 * this.routers, 100, 2000);
  }

  /** The same for an idle router, and for large records. */
  get idleIntervalMs(): number {
    return clamp(30 * this.routers, 250, 30_000);
  }

  /** The one copy of the record with this key. */
  record(key: string, shape: RecordShape): SharedRecord {
    let record = this.#records.get(key);
    if (!record) this.#records.set(key, (record = new SharedRecord(key, shape, () => this.touch())));
    return record;
  }

  /** Resolves once the store has answered or has failed to. Other records are dropped when they have been sent. */
  async follow(interest: Interest, records: SharedRecord[]): Promise<void> {
    this.#interest = interest;
    const flushed = this.flush();
    if (this.link.healthy) await flushed;
    if (this.#interest !== interest) return;
    const wanted = new Set(records);
    this.#records = new Map([...this.#records].filter(([, record]) => wanted.has(record) || record.hasUnsent));
  }

  /** Says that there is news for the store. */
  touch(): void {
    if (this.#changed) return;
    this.#changed = true;
    this.#schedule(this.busyIntervalMs);
  }

  /** Sends leases and consumption now, as another request may be waiting for them. */
  sendLeases(): Promise<void> {
    this.touch();
    return this.link.healthy ? this.#run('leases') : Promise.resolve();
  }

  /** Sends and reads everything now. */
  flush(): Promise<void> {
    this.#largeDueAt = 0;
    return this.#run('full');
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#timer?.cancel();
    await this.flush();
    // That may have shown spend to be forgotten, which only this router can put back.
    if (this.link.healthy && this.pools.hasUnsentConsumption) await this.flush();
  }

  #schedule(delayMs: number): void {
    const dueAt = this.clock.now() + delayMs;
    if (this.#closed || (this.#timer && this.#timer.dueAt <= dueAt)) return;
    this.#timer?.cancel();
    const cancel = this.clock.after(delayMs, () => {
      this.#timer = undefined;
      void this.#run('full');
    });
    this.#timer = { dueAt, cancel };
  }

  /** Resolves after an exchange that began after the call, or a failure. */
  #run(kind: 'leases' | 'full'): Promise<void> {
    if (this.#wanted !== 'full') this.#wanted = kind;
    this.#next ??= (this.#running ?? Promise.resolve()).then(() => {
      const full = this.#wanted === 'full';
      this.#next = this.#wanted = undefined;
      return (this.#running = this.#synchronize(full));
    });
    return this.#next;
  }

  async #synchronize(full: boolean): Promise<void> {
    const interest = this.#interest;
    if (!interest) return;
    const repeated = this.#unacknowledged;
    if (!repeated || (await this.#exchange(repeated, interest))) {
      let round = this.#prepare(interest, full || !this.link.healthy);
      // A recovery leaves the link unhealthy, until the leases taken meanwhile have been written too.
      while ((await this.#exchange(round, interest)) && !this.link.healthy) round = this.#prepare(interest, true);
    }
    const busy = this.#changed || this.pools.hasLeasesToRenew;
    if (!this.link.healthy) this.#schedule(Math.max(250, this.busyIntervalMs));
    else this.#schedule(busy ? this.busyIntervalMs : this.idleIntervalMs);
  }

  #prepare(interest: Interest, full: boolean): Round {
    const renewedAll = !this.link.healthy;
    const withLarge = full && (renewedAll || this.clock.now() >= this.#largeDueAt);
    if (withLarge) this.#largeDueAt = this.clock.now() + this.idleIntervalMs;
    if (full) this.#changed = false;
    const records = full ? [...this.#records.values()].filter(({ shape }) => withLarge || !shape.large) : [];
    const pools = full ? this.#announce(interest) : [];
    const writes = {
      setAside: records.filter(({ unusable }) => unusable).map((record) => this.#putAside(record)),
      additions: records.flatMap((record) => (record.hasUnsent ? record.send() : [])),
      ...this.pools.send(renewedAll),
    };
    const versions = records.map(({ key, version }) => ({ key, version }));
    const exchange = { writer: this.router, sequence: ++this.#sequence, writes, records: versions, pools };
    const ownAmounts = new Map(pools.map((pool) => [pool, this.pools.view(pool).ownHeld]));
    return { exchange, records, ownAmounts, full, renewedAll };
  }

  #announce(interest: Interest): string[] {
    // Rounded, so that a router that joins does not make every other rewrite its leases.
    const ttlMs = LEASE_MS * Math.ceil((4 * this.idleIntervalMs) / LEASE_MS);
    const presence = this.#closed ? [] : [{ pool: interest.routerPool, amount: 0 }, ...interest.presence()];
    const shown = presence.map(({ pool }) => pool);
    for (const pool of this.#shown) if (!shown.includes(pool)) this.pools.release(this.router, pool);
    for (const hold of presence) this.pools.hold(this.router, { ...hold, ttlMs });
    this.#shown = shown;
    const pools = [interest.routerPool, ...interest.pools()];
    this.pools.dropAllBut([...pools, ...(interest.keptPools?.() ?? [])]);
    return pools;
  }

  #putAside(record: SharedRecord): { key: string; version: number } {
    const { key, version } = record;
    record.unusable = false;
    this.setAside.set(key, this.clock.now());
    this.observer.warn?.('stored state cannot be used and is set aside; learning goes on from the prior', { key });
    return { key, version };
  }

  async #exchange(round: Round, interest: Interest): Promise<boolean> {
    const startedAt = this.clock.now();
    this.#unacknowledged = round;
    const reply = await this.link.attempt((store) => store.exchange(round.exchange));
    if (round.full || !reply) this.observer.synced?.(reply !== undefined, (this.clock.now() - startedAt) / 1000);
    if (!reply) {
      // Leases may be taken before the repeat, so it will not have renewed them all.
      round.renewedAll = false;
      return false;
    }
    // Routers of the first release add their whole copy when the epoch changes, unless one has set this mark.
    if (this.#epoch !== undefined && reply.epoch !== this.#epoch)
      void this.link.attempt((store) => store.mark(`${interest.prefix}restore:${reply.epoch}`, 0, RESTORE_MARK_MS));
    this.#epoch = reply.epoch;
    if (reply.lost) return this.#exchange(this.#withRecovery(round, interest), interest);
    this.#unacknowledged = undefined;
    this.lastSyncAt = this.clock.wall();
    this.#receive(round, reply, interest);
    return true;
  }

  #receive(round: Round, reply: ExchangeReply, interest: Interest): void {
    for (const record of round.records) record.receive(reply.records.get(record.key));
    this.pools.acknowledge(round.exchange.writes.consumptions);
    this.pools.hear(reply.levels, round.ownAmounts);
    if (round.renewedAll) {
      this.link.problem = undefined;
      this.#recoveringUntil = this.clock.now() + RECOVERY_MS;
      this.#gap ??= 'away';
    }
    if (!round.full || !this.link.healthy) return;
    const { holders } = this.pools.view(interest.routerPool);
    this.#routers = this.degraded ? Math.max(holders, this.routers) : holders;
    const gap = this.#gap;
    this.#gap = undefined;
    interest.synced(gap);
  }

  /** The same round, after this router's copy of each record, and with its leases as they are now. */
  #withRecovery(round: Round, { prefix, routerPool }: Interest): Round {
    this.observer.warn?.('the store has lost some of its contents, so this router is putting back its copy');
    this.link.problem ??= 'it lost some of its contents';
    this.#gap = 'lost';
    const pools = this.pools.names;
    const recovery = {
      records: [...this.#records.values()].flatMap(({ key, stored }) => (stored ? [{ key, values: stored }] : [])),
      pools,
      // A policy's reservations would outlast routers that have since gone. Slots end soon by themselves.
      fading: pools.filter((pool) => pool.startsWith(prefix) && pool !== routerPool),
    };
    const { writes, records } = round.exchange;
    const exchange = {
      ...round.exchange,
      recovery,
      writes: { ...writes, holds: writes.holds.concat(this.pools.renew(true)) },
      records: records.map(({ key }) => ({ key, version: 0 })),
    };
    for (const record of this.#records.values()) record.version = 0;
    return { ...round, exchange, renewedAll: false };
  }
}
