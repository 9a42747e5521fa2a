import { demandRecord } from '../state/keys';
import type { SharedRecord } from '../state/shared-record';
import type { SharedState } from '../state/shared-state';
import type { Demand } from './replica-planner';

/** The order of the stored sums. It is part of the stored format. */
const FIELDS = ['requests', 'slotSeconds', 'essentialRequests', 'essentialSlotSeconds', 'elsewhereUsd'] as const;

export const openDemand = (state: Pick<SharedState, 'record'>, server: string): SharedRecord =>
  state.record(demandRecord(server), { size: FIELDS.length });

/** Running sums of a server's demand, which every router of every policy in the namespace adds to. */
export class DemandMeter {
  readonly #record: SharedRecord;
  readonly #own = new Float64Array(FIELDS.length);
  readonly #row = new Float64Array(FIELDS.length);
  /** The fleet's sums at the last reading, if the store could be trusted then. */
  #before: Float64Array | undefined;

  constructor(
    server: string,
    private readonly state: Pick<SharedState, 'record' | 'link' | 'degraded' | 'routers'>,
  ) {
    this.#record = openDemand(state, server);
  }

  add(demand: Demand): void {
    for (let at = 0; at < FIELDS.length; at++) this.#own[at] += this.#row[at] = demand[FIELDS[at]];
    // What built up during an outage would reach the others all at once, and look like a surge.
    if (this.state.link.healthy) this.#record.add(this.#row);
  }

  /** The demand since the last reading. Without the store, each router of this policy is taken to have seen the same. */
  read(): { demand: Demand; isShared: boolean } {
    const [before, now] = [this.#before, this.state.degraded ? undefined : this.#record.values.slice()];
    // The sums fall only when the store has lost them.
    const shared = before && now && now[0] >= before[0] ? now.map((sum, at) => sum - before[at]) : undefined;
    const sums = shared ?? this.#own.map((sum) => sum * this.state.routers);
    this.#before = now;
    this.#own.fill(0);
    const demand = Object.fromEntries(FIELDS.map((field, at) => [field, sums[at]])) as Record<keyof Demand, number>;
    return { demand, isShared: shared !== undefined };
  }
}
