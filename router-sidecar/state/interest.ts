/** What the owner wants kept in step. */
export interface Interest {
  /** The start of the policy's keys. */
  prefix: string;
  routerPool: string;
  /** How many routers to assume until the store has said. */
  assumedRouters: number;
  /** Called before each full exchange. Updates the leases that show this router's load, and names the pools to read. */
  pools(presenceTtlMs: number): string[];
  /** Pools whose consumption is put back if the store loses it, with how long it is kept. */
  durablePools(): [pool: string, ttlMs: number][];
  /** Called after each full exchange. `afterGap` when the store may have missed or lost something. */
  synced(afterGap: boolean): void;
}
