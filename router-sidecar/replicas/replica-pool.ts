import { startupMs } from '../../crds/capacity';
import type { Capacity } from '../../crds/schema/capacity';
import { clamp } from '../../predictors/numerics/vectors';
import type { Server } from '../backends/server';
import type { Ledger } from '../ledger/ledger';
import type { SharedState } from '../state/shared-state';
import type { ReplicaStatus } from '../values/replica-status';
import { DemandMeter } from './demand-meter';
import { type PlanningTerms, ReplicaPlanner } from './replica-planner';

// The values below are set by judgement.
/** Demand is read this often in each start-up, within these bounds. The upper one limits how late a pool wakes. */
const READINGS = { perStartup: 24, leastMs: 500, mostMs: 5000 };
/** Fixed replicas have to be there already, so their need is judged over short windows, as if they started this fast. */
const FIXED_STARTUP_MS = 30_000;
/** The replicas in use are averaged over about this many readings. */
const USE_READINGS = 12;
const HOUR_MS = 3_600_000;
const PEAK_HOURS = 7 * 24;

/** A server that is paid for by the hour: its demand, the replicas that this calls for, and its bill. */
export class ReplicaPool {
  readonly meter: DemandMeter;
  readonly planner: ReplicaPlanner;
  readonly #startedAt: number;
  #server: Server;
  #readAt: number;
  #billedAt: number;
  /** Until then, the plan rests on this router's own requests. */
  #guessingUntil = 0;
  #used: number | undefined;
  /** The most replicas that were wanted in each hour, by its number. */
  readonly #peaks = new Map<number, number>();
  #cancelTimer: (() => void) | undefined;

  constructor(
    server: Server,
    private readonly state: SharedState,
    private readonly ledger: Pick<Ledger, 'spend'>,
  ) {
    this.#server = server;
    this.meter = new DemandMeter(server.name, state);
    this.planner = new ReplicaPlanner(this.#terms);
    this.#startedAt = this.#readAt = this.#billedAt = state.clock.now();
    this.#schedule();
  }

  /** Takes the same server under a new configuration, in which pods may have come or gone. */
  configure(server: Server): void {
    // Routers see a pod only once it is ready, and by then it has been paid for since its creation.
    const started = Math.max(0, server.replicas - this.#server.replicas);
    this.#bill(started * (startupMs(this.#capacity) ?? 0));
    this.#server = server;
    this.planner.terms = this.#terms;
  }

  /** The pools of the store that hold this period's US dollars and GPU-hours. */
  get pools(): [string, string] {
    const { spend } = this.ledger.spend.account;
    return [`${spend}:replicas:${this.#server.name}`, `${spend}:gpu-hours:${this.#server.name}`];
  }

  get status(): ReplicaStatus {
    const { name, replicas: ready } = this.#server;
    const { autoscaling } = this.#capacity;
    const { clock, pools, degraded } = this.state;
    const isSettled = this.planner.isWarm && !degraded && clock.now() >= this.#guessingUntil;
    const wanted = Math.max(this.planner.replicas, isSettled ? 0 : ready);
    const desired = clamp(wanted, autoscaling?.min ?? 0, autoscaling?.max ?? Infinity);
    const [billedUsd, gpuHours] = this.pools.map((pool) => pools.view(pool).consumed);
    return {
      name,
      isAutoscaled: autoscaling !== undefined,
      readyReplicas: ready,
      usedReplicas: this.#used ?? 0,
      desiredReplicas: isSettled || desired > 0 ? desired : undefined,
      isSettled,
      neededReplicas: this.planner.isWarm ? Math.max(...this.#peaks.values()) : undefined,
      observedSeconds: Math.min(PEAK_HOURS * HOUR_MS, clock.now() - this.#startedAt) / 1000,
      gpuHours,
      billedUsd,
    };
  }

  close(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#bill(0);
  }

  get #capacity(): Capacity {
    return this.#server.config.capacity!;
  }

  get #terms(): PlanningTerms {
    return { ...this.#capacity, startupSeconds: (startupMs(this.#capacity) ?? FIXED_STARTUP_MS) / 1000 };
  }

  #schedule(): void {
    const { perStartup, leastMs, mostMs } = READINGS;
    const everyMs = clamp((1000 * this.planner.terms.startupSeconds) / perStartup, leastMs, mostMs);
    this.#cancelTimer = this.state.clock.after(Math.max(everyMs, this.state.idleIntervalMs), () => void this.#read());
  }

  async #read(): Promise<void> {
    const { state, planner } = this;
    // An idle router hears from the store at uneven times, which would make steady demand look lumpy.
    if (state.link.healthy) await state.flush();
    if (!this.#cancelTimer) return;
    const now = state.clock.now();
    const { demand, isShared } = this.meter.read();
    planner.observe(demand, (now - this.#readAt) / 1000);
    this.#readAt = now;
    if (!isShared) this.#guessingUntil = now + 1000 * planner.terms.startupSeconds;

    const inUse = this.#server.queue.fleetInFlight / this.#capacity.requestsPerReplica;
    this.#used = this.#used === undefined ? inUse : this.#used + (inUse - this.#used) / USE_READINGS;
    const hour = Math.floor((now - this.#startedAt) / HOUR_MS);
    this.#peaks.set(hour, Math.max(planner.replicas, this.#peaks.get(hour) ?? 0));
    this.#peaks.delete(hour - PEAK_HOURS - 1);
    this.#bill(0);
    this.#schedule();
  }

  /** Each router of the policy books an equal part of the time since it last did. */
  #bill(startingMs: number): void {
    const { clock, pools, routers } = this.state;
    const { spend } = this.ledger;
    const { usdPerReplicaHour, gpusPerReplica = 1 } = this.#capacity;
    const now = clock.now();
    const hours = (this.#server.replicas * (now - this.#billedAt) + startingMs) / HOUR_MS / routers;
    this.#billedAt = now;
    const [usd, gpuHours] = this.pools;
    pools.consume(usd, hours * usdPerReplicaHour, spend.keepMs(spend.account));
    pools.consume(gpuHours, hours * gpusPerReplica, spend.keepMs(spend.account));
  }
}
