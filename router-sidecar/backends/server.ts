import { awaitsReplica, concurrencyLimit, readyReplicas } from '../../crds/capacity';
import type { BackendConfig } from '../../crds/router-config';
import { loadPool, slotPool } from '../state/keys';
import type { SharedPools } from '../state/shared-pools';
import type { OpenRecord } from '../state/shared-record';
import { type Claim, LEASE_MS } from '../state/store';
import { BackendQueue, SPARE_SHARE } from './backend-queue';
import { CAPACITY_SHAPE, CapacityMultiplier } from './capacity-multiplier';
import { ServerHealth } from './health';

/** Replicas that are paid for are free until they are this nearly full. Set by judgement. */
const PRICED_SHARE = 0.1;

/**
 * What a backend shares with its variants: an address, a key, pods, slots, a queue and health. Each configuration makes
 * a new one, which inherits only what is still true. docs/architecture.md has the table.
 */
export class Server {
  readonly name: string;
  /** Equal while the name stands for the same server, whichever its pods are. */
  readonly address: string;
  readonly queue: BackendQueue;
  readonly health: ServerHealth;
  readonly capacity: CapacityMultiplier | undefined;
  readonly loadPool: string;
  /** Undefined when it has no limit. */
  readonly slot: Claim | undefined;
  /** Those that are ready. */
  readonly replicas: number;
  /** Whether it is autoscaled and has no ready replica. It then has a limit of 0. */
  readonly awaitsReplica: boolean;

  constructor(
    /** That of the backend which has the address, and is no variant. */
    readonly config: BackendConfig,
    readonly key: string | undefined,
    before: Server | undefined,
    open: OpenRecord,
    private readonly pools: SharedPools,
  ) {
    const { name, model, url, service, inferencePool } = config;
    const limit = concurrencyLimit(config);
    this.replicas = readyReplicas(config);
    this.awaitsReplica = awaitsReplica(config);
    this.name = name;
    this.address = JSON.stringify([url, service ?? inferencePool]);
    const isSame = before?.address === this.address;
    this.queue = isSame ? before.queue : new BackendQueue();
    this.health = isSame && before.config.model === model && before.key === key ? before.health : new ServerHealth();
    this.capacity = limit ? new CapacityMultiplier(open(`capacity:${name}:${limit}`, CAPACITY_SHAPE)) : undefined;
    this.loadPool = loadPool(name);
    this.slot = limit === undefined ? undefined : { pool: slotPool(name), amount: 1, limit, ttlMs: LEASE_MS };
  }

  /** As last heard. */
  get freeSlots(): number {
    return this.slot ? Math.max(0, this.slot.limit - this.pools.view(this.slot.pool).held) : Infinity;
  }

  get canFill(): boolean {
    return this.slot !== undefined || this.config.rateLimit !== undefined;
  }

  /** Whether a slot and its quota were free when last heard. */
  hasRoom(now: number): boolean {
    return this.freeSlots >= 1 && this.health.quota.askAt <= now;
  }

  /** Whether an autoscaler could give it more slots. */
  get canGrow(): boolean {
    const { capacity, maxConcurrency } = this.config;
    return this.replicas < (capacity?.autoscaling?.max ?? 0) && this.slot!.limit !== maxConcurrency;
  }

  /**
   * Whether one more request would run on replicas that are paid for whatever routing does: fixed ones, or an
   * autoscaler's minimum. Part of that minimum is left for the work that is wanted here.
   */
  get isCommitted(): boolean {
    const { capacity } = this.config;
    if (!capacity?.autoscaling) return capacity !== undefined;
    return this.slot!.limit - this.freeSlots < SPARE_SHARE * capacity.autoscaling.min * capacity.requestsPerReplica;
  }

  /** How many slots may be in use, a background request's included. A lone router gives way at once, so it needs none kept free. */
  get spareLimit(): number {
    const limit = this.slot?.limit ?? Infinity;
    return Math.max(Number(limit > 0 && !this.#isShared), Math.floor(SPARE_SHARE * limit));
  }

  get freeSpareSlots(): number {
    return this.slot ? this.spareLimit - this.pools.view(this.slot.pool).held : Infinity;
  }

  /** Whether callers, some of them at other routers, have begun to use the slots that background requests keep free. */
  get isFillingUp(): boolean {
    return this.#isShared && this.freeSpareSlots < 0;
  }

  get #isShared(): boolean {
    return this.pools.view(this.loadPool).holders > 1;
  }

  slotPrice(now: number): number {
    const price = this.capacity?.value(now, this.queue.fleetInFlight > 0) ?? 0;
    return this.config.capacity && this.freeSlots > PRICED_SHARE * this.slot!.limit ? 0 : price;
  }
}
