import { randomUUID } from 'node:crypto';
import { type Clock, systemClock } from '../../values/clock';
import type { Claim, Exchange, ExchangeReply, Grant, PoolLevel, Recovery, Store, StoredRecord, Writes } from '../store';
import { type ListPage, type ListTerms, type Turn, addInto, LEASE_MS, PLAINLY_LESS } from '../store';
import { type RateReply, type RateRequest, RateWindow } from '../rate-window';
import { ExpiringMap } from './expiring-map';
import { Lists } from './lists';
import { Marks } from './marks';
import { Pool } from './pool';
import { PoolQueue } from './pool-queue';

/** A bound on memory, of some tens of megabytes. */
const MAX_NOTES = 100_000;
const SWEEP_INTERVAL_MS = 60_000;

/** The store of a lone router, or of all the routers of a simulation. */
export class MemoryStore implements Store {
  readonly #epoch = randomUUID();
  readonly #records = new Map<string, StoredRecord>();
  readonly #pools = new Map<string, Pool>();
  readonly #queues = new Map<string, PoolQueue>();
  readonly #windows = new Map<string, RateWindow>();
  readonly #sequences = new Map<string, number>();
  readonly #notes: ExpiringMap<string>;
  readonly #marks: Marks;
  readonly #lists: Lists;
  #version = 0;
  #sweptAt = 0;

  constructor(private readonly clock: Pick<Clock, 'now'> = systemClock) {
    this.#notes = new ExpiringMap(clock, MAX_NOTES);
    this.#marks = new Marks(clock);
    this.#lists = new Lists(clock);
  }

  async exchange({ writer, sequence, writes, recovery, records, pools }: Exchange): Promise<ExchangeReply> {
    const last = this.#sequences.get(writer) ?? 0;
    const lost = sequence > last + 1 && !recovery;
    if (sequence > last && !lost) {
      this.#sequences.set(writer, sequence);
      if (recovery) this.#recover(writer, recovery);
      this.#write(writes);
    }
    this.#sweep();
    const changed = new Map<string, StoredRecord>();
    for (const { key, version } of records) {
      const stored = this.#records.get(key);
      if ((stored?.version ?? 0) === version) continue;
      changed.set(key, { version: stored?.version ?? 0, values: stored?.values.slice() ?? new Float64Array() });
    }
    return {
      epoch: this.#epoch,
      lost,
      records: changed,
      levels: new Map(pools.map((pool) => [pool, this.#level(pool)])),
    };
  }

  async acquire(lease: string, options: Claim[][], turn?: Turn): Promise<Grant> {
    const now = this.clock.now();
    const levels = new Map<string, PoolLevel>();
    const awaited: PoolQueue[] = [];
    const queueOf = ({ pool }: Claim): PoolQueue | undefined =>
      turn?.pools.includes(pool) ? this.#queue(pool) : undefined;
    const option = options.findIndex((claims) => {
      const lacking = claims.filter((claim) => {
        const level = this.#level(claim.pool);
        levels.set(claim.pool, level);
        const used = level.held + level.consumed;
        return (
          used + claim.amount > claim.limit || (turn && queueOf(claim)?.allows(turn, claim.limit - used, now) === false)
        );
      });
      // A request that lacks money too would keep others from a slot that it cannot use.
      if (lacking.length === 1) awaited.push(...lacking.flatMap((claim) => queueOf(claim) ?? []));
      return lacking.length === 0;
    });
    for (const claim of options[option] ?? []) {
      this.#pool(claim.pool).hold(lease, claim.amount, now + claim.ttlMs);
      levels.set(claim.pool, this.#level(claim.pool));
      if (turn?.keepMs) queueOf(claim)?.serve(turn, now);
    }
    if (turn?.keepMs && option < 0) for (const queue of awaited) queue.wait(turn, now);
    return { option, levels };
  }

  async leaveQueues(router: string, pools: string[]): Promise<void> {
    for (const pool of pools) this.#queues.get(pool)?.leave(router);
  }

  async meter(key: string, request: RateRequest): Promise<RateReply> {
    let window = this.#windows.get(key);
    if (!window) this.#windows.set(key, (window = new RateWindow()));
    return window.meter(request, this.clock.now());
  }

  async putNotes(keys: string[], value: string, ttlMs: number): Promise<void> {
    for (const key of keys) this.#notes.set(key, value, ttlMs);
  }

  async getNotes(keys: string[]): Promise<(string | undefined)[]> {
    return keys.map((key) => this.#notes.get(key));
  }

  async mark(key: string, index: number, ttlMs: number): Promise<boolean> {
    return this.#marks.set(key, index, ttlMs);
  }

  async append(key: string, items: Uint8Array[], terms: ListTerms): Promise<void> {
    this.#lists.append(key, items, terms);
  }

  async readList(key: string, from: number, limit: number): Promise<ListPage> {
    return this.#lists.read(key, from, limit);
  }

  async readRecords(prefix: string): Promise<Map<string, Float64Array>> {
    const matching = [...this.#records].filter(([key]) => key.startsWith(prefix));
    return new Map(matching.map(([key, { values }]) => [key, values.slice()]));
  }

  async replaceRecords(prefix: string, records: Map<string, Float64Array>): Promise<void> {
    for (const key of this.#records.keys()) if (key.startsWith(prefix)) this.#records.delete(key);
    for (const [key, values] of records) this.#records.set(key, { version: ++this.#version, values: values.slice() });
  }

  async close(): Promise<void> {}

  #recover(writer: string, { records, pools, fading }: Recovery): void {
    for (const { key, values } of records) {
      if ((this.#records.get(key)?.values[0] ?? 0) < PLAINLY_LESS * values[0])
        this.#records.set(key, { version: ++this.#version, values: values.slice() });
    }
    for (const pool of pools)
      this.#pools.get(pool)?.revoke(writer, fading.includes(pool) ? this.clock.now() + LEASE_MS : Infinity);
  }

  #write({ setAside, additions, holds, releases, consumptions }: Writes): void {
    const now = this.clock.now();
    for (const { key, version } of setAside) {
      const stored = this.#records.get(key);
      if (stored?.version !== version) continue;
      this.#records.delete(key);
      this.#records.set(`${key}:set-aside`, stored);
    }
    for (const { key, values, maxWeight } of additions) {
      const sum = this.#records.get(key)?.values ?? new Float64Array(values.length);
      if (sum.length !== values.length) continue;
      addInto(sum, values, maxWeight);
      this.#records.set(key, { version: ++this.#version, values: sum });
    }
    for (const { pool, lease, amount, ttlMs } of holds) this.#pool(pool).hold(lease, amount, now + ttlMs);
    for (const { pool, lease } of releases) this.#pools.get(pool)?.release(lease);
    for (const consumption of consumptions) this.#pool(consumption.pool).consume(consumption, now);
  }

  #level(name: string): PoolLevel {
    return this.#pools.get(name)?.level(this.clock.now()) ?? { held: 0, holders: 0, consumed: 0 };
  }

  #pool(name: string): Pool {
    let pool = this.#pools.get(name);
    if (!pool) this.#pools.set(name, (pool = new Pool()));
    return pool;
  }

  #queue(pool: string): PoolQueue {
    let queue = this.#queues.get(pool);
    if (!queue) this.#queues.set(pool, (queue = new PoolQueue()));
    return queue;
  }

  /** Each budget period leaves a pool behind. */
  #sweep(): void {
    if (this.clock.now() - this.#sweptAt < SWEEP_INTERVAL_MS) return;
    this.#sweptAt = this.clock.now();
    for (const name of this.#pools.keys()) {
      const { holders, consumed } = this.#level(name);
      if (holders === 0 && consumed === 0) this.#pools.delete(name);
    }
  }
}
