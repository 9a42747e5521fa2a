import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import type { Wanted } from '../backends/wanted';
import type { Ledger } from '../ledger/ledger';
import type { Charge } from '../ledger/spend';
import type { SharedRecord } from '../state/shared-record';
import type { SharedState } from '../state/shared-state';
import type { CoreStatus } from '../values/status';
import { Booking } from './booking';
import { openDemand } from './demand-meter';
import { ReplicaPool } from './replica-pool';

const hourly = (servers: Server[]): Server[] => servers.filter(({ config }) => config.capacity);

/** The servers that are paid for by the hour. What is known of one outlives a configuration. */
export class Replicas {
  #pools = new Map<string, ReplicaPool>();

  constructor(
    private readonly state: SharedState,
    private readonly ledger: Pick<Ledger, 'spend'>,
  ) {}

  /** The records to keep in step with the store, under a configuration with these servers. */
  recordsOf(servers: Server[]): SharedRecord[] {
    return hourly(servers).map(({ name }) => openDemand(this.state, name));
  }

  /** The store's pools to keep in step. */
  get pools(): string[] {
    return [...this.#pools.values()].flatMap(({ pools }) => pools);
  }

  configure(servers: Server[]): void {
    const before = this.#pools;
    this.#pools = new Map();
    for (const server of hourly(servers)) {
      const pool = before.get(server.name);
      pool?.configure(server);
      this.#pools.set(server.name, pool ?? new ReplicaPool(server, this.state, this.ledger));
    }
    for (const [name, pool] of before) if (!this.#pools.has(name)) pool.close();
  }

  /** `outputTokens` is the forecast for each of the policy's backends. */
  book(wanted: Wanted[], inputTokens: number, outputTokens: Float64Array): Booking[] {
    const bookings: Booking[] = [];
    for (const each of wanted) {
      const pool = this.#pools.get(each.backend.server.name);
      if (pool) bookings.push(new Booking(pool, each, inputTokens, outputTokens[each.backend.index]));
    }
    return bookings;
  }

  /**
   * The period's bill, and what `baseline` alone would have cost. Its fixed replicas would have cost what they did. Its
   * autoscaled ones would have cost no less than they did, and no less than all the work on replicas that were never idle.
   */
  bill(baseline: Backend | undefined): Pick<CoreStatus, 'spentUsd' | 'baselineUsd' | 'servers'> {
    const { usd, baselineUsd: byRequest } = this.ledger.spend;
    if (this.#pools.size === 0) return { spentUsd: usd, baselineUsd: byRequest };
    const servers = [...this.#pools.values()].map(({ status }) => status);
    const own = servers.find(({ name }) => name === baseline?.server.name);
    return {
      spentUsd: servers.reduce((sum, { billedUsd }) => sum + billedUsd, usd),
      baselineUsd: own ? Math.max(own.billedUsd, own.isAutoscaled ? byRequest : 0) : byRequest,
      servers,
    };
  }

  /** A request's baseline as it is reported. Where replicas are paid for, no request saves anything by itself. */
  baselineOf({ usd, baselineUsd }: Charge): number {
    return this.#pools.size === 0 ? baselineUsd : usd;
  }

  close(): void {
    for (const pool of this.#pools.values()) pool.close();
  }
}
