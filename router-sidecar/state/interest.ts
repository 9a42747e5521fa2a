import type { Hold } from './store';

/** What happened since the last full exchange: the store was `away` (or not yet reached), or has `lost` writes. */
export type Gap = 'away' | 'lost';

/** What the owner wants kept in step. */
export interface Interest {
  /** The start of the policy's keys. */
  prefix: string;
  routerPool: string;
  /** How many routers to assume until the store has said. */
  assumedRouters: number;
  /** The pools to read in a full exchange. */
  pools(): string[];
  /** Others whose last reading is still wanted. */
  keptPools?(): string[];
  /** What this router shows the others of its load. Whatever it showed before and leaves out now is withdrawn. */
  presence(): Omit<Hold, 'ttlMs'>[];
  /** Called after each full exchange. */
  synced(gap: Gap | undefined): void;
}
