import type { BackendConfig } from '../../crds/router-config';
import { digest } from '../state/digest';
import { loadPool, slotPool } from '../state/keys';
import type { SharedPools } from '../state/shared-pools';
import type { OpenRecord } from '../state/shared-record';
import { type Claim, LEASE_MS } from '../state/store';
import type { Destination } from '../values/decision';
import { apiAt, type RouteRequest } from '../values/request';
import { BackendQueue, SPARE_SHARE } from './backend-queue';
import { CAPACITY_SHAPE, CapacityMultiplier } from './capacity-multiplier';
import { Health } from './health';
import type { Pod } from './pod';
import { Speed, SPEED_SHAPE } from './speed';

type Subset = Pick<RouteRequest, 'endpointSubset'>;

/**
 * A backend under one configuration: its address, model, key and prices, with what is known of that server. An edit
 * makes a new target, which inherits only what is still true. docs/architecture.md has the table.
 */
export class Backend implements Destination {
  /** Names it, with its model, in a decision's id. */
  readonly digest: string;
  /** Equal while the name stands for the same server, whichever its pods are. */
  readonly server: string;
  readonly queue: BackendQueue;
  readonly health: Health;
  readonly speed: Speed;
  readonly capacity: CapacityMultiplier | undefined;
  readonly loadPool: string;
  /** Undefined when it has no limit. */
  readonly slot: Claim | undefined;

  constructor(
    readonly config: BackendConfig,
    readonly key: string | undefined,
    /** Its place in the policy's backends. */
    readonly index: number,
    before: Backend | undefined,
    open: OpenRecord,
    private readonly pools: SharedPools,
  ) {
    const { name, model, url, service, inferencePool, maxConcurrency: limit } = config;
    this.digest = digest(`${name}:${model}`);
    this.server = JSON.stringify([url, service ?? inferencePool]);
    const sameServer = before?.server === this.server;
    this.queue = sameServer ? before.queue : new BackendQueue();
    this.health = sameServer && before.digest === this.digest && before.key === key ? before.health : new Health();
    this.speed = new Speed(open(`speed:${name}:${digest(model)}`, SPEED_SHAPE), config);
    this.capacity = limit ? new CapacityMultiplier(open(`capacity:${name}:${limit}`, CAPACITY_SHAPE)) : undefined;
    this.loadPool = loadPool(name);
    this.slot = limit ? { pool: slotPool(name), amount: 1, limit, ttlMs: LEASE_MS } : undefined;
  }

  get adaptations(): Set<string> {
    return this.health.adaptations;
  }

  /** As last heard. */
  get freeSlots(): number {
    return this.slot ? Math.max(0, this.slot.limit - this.pools.view(this.slot.pool).held) : Infinity;
  }

  /** How many slots may be in use, a background request's included. A lone router gives way at once, so it needs none kept free. */
  get spareLimit(): number {
    return Math.max(Number(!this.#isShared), Math.floor(SPARE_SHARE * (this.slot?.limit ?? Infinity)));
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
    return this.capacity?.value(now, this.queue.fleetInFlight > 0) ?? 0;
  }

  isAvailable(request: RouteRequest, now: number): boolean {
    const { health, queue } = this;
    return (
      health.pausedUntil <= now &&
      health.speaks(apiAt(this, request), now) &&
      queue.pods.some((pod) => isUsable(pod, request, now))
    );
  }

  /** Seconds before a request would start, at the best pod that it may use. */
  queueDelay(assumedSeconds: number, request: Subset, now: number): number {
    const { queue } = this;
    const meanSeconds = this.speed.meanSeconds ?? assumedSeconds;
    let least = Infinity;
    for (const pod of queue.pods)
      if (isUsable(pod, request, now)) least = Math.min(least, queue.delay(pod, meanSeconds, now));
    return least < Infinity ? least : 0;
  }
}

function isUsable(pod: Pod, { endpointSubset }: Subset, now: number): boolean {
  return pod.breaker.allows(now) && endpointSubset?.has(pod.endpoint.address) !== false;
}
