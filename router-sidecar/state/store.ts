// What routers share. The store knows six kinds of thing, and nothing of routing: records (vectors that are added to),
// pools (capacity held by leases), rate windows (use in the last minute), notes (strings), marks (bits) and lists (of
// bytes, the latest of which are kept). Each kind has its own key space. Keys are any text. Lifetimes run on the store's
// clock.
import type { RateReply, RateRequest } from './rate-window';

/** Adds `values` to a record, element by element. A missing record counts as zeros. */
export interface Addition {
  key: string;
  values: Float64Array;
  /** Forgetting: if the first element then exceeds this, the whole record is scaled so that it equals this. */
  maxWeight?: number;
}

export interface StoredRecord {
  /** Changes with every write, and is never reused within an epoch. Greater than 0. */
  version: number;
  /** `[NaN]` when what is stored cannot be read as numbers. */
  values: Float64Array;
}

/** Some of a pool's capacity, held until it is released or its time runs out. */
export interface Hold {
  pool: string;
  amount: number;
  ttlMs: number;
}

/** Granted when the pool's `held + consumed + amount` is at most `limit`. */
export interface Claim extends Hold {
  limit: number;
}

/**
 * A request's claim to go before others. Each pool has a queue, with one place for each router that has requests waiting
 * for it. A higher priority keeps all others out. Within a priority, callers take turns, by start-time fair queueing
 * (Goyal, Vin and Cheng), and a claim fits only if it leaves one unit for each router that is ahead.
 */
export interface Turn {
  router: string;
  /** Whole, and within 4,000 of 0. */
  priority: number;
  /** The store keeps a number for each, so there must not be many. */
  caller: string;
  /** The pools whose queues count. */
  pools: string[];
  /** For a request that is waiting, how long its router keeps the place. A newcomer is behind all of its priority. */
  keepMs?: number;
}

export interface PoolLevel {
  /** The sum and the number of the leases that have not expired. */
  held: number;
  holders: number;
  consumed: number;
}

export interface Grant {
  /** The index of the option that was taken, or -1. */
  option: number;
  /** Every pool named in the options that were tried, after the grant. */
  levels: Map<string, PoolLevel>;
}

/** Applied atomically, in the order of these fields. */
export interface Writes {
  /** Moves each record, if it still has that version, to the key `KEY:set-aside`. */
  setAside: { key: string; version: number }[];
  /** One whose length differs from the stored record's is skipped. A record lasts `RECORD_TTL_MS` from its last write. */
  additions: Addition[];
  /** Creates or replaces leases, whatever the limit. */
  holds: (Hold & { lease: string })[];
  /** Releasing a lease that does not exist does nothing. */
  releases: { pool: string; lease: string }[];
  /** Raises `consumed` to `atLeast`, in case the store has forgotten some, adds to it, and keeps it for `ttlMs`. */
  consumptions: (Hold & { atLeast?: number })[];
}

/** What a writer puts right in a store that has lost writes. It comes before the writes, and is safe to repeat. */
export interface Recovery {
  /** Each replaces the stored record, if that has plainly less weight. */
  records: { key: string; values: Float64Array }[];
  /** The writer's leases in these are dropped, as it may have released them since. Their names start with its own. */
  pools: string[];
  /** In these, the leases of other writers end within `LEASE_MS` unless they are renewed. */
  fading: string[];
}

export interface Exchange {
  /** The writes are skipped unless `sequence` is above this writer's last, so a retry counts once. It starts at 1. */
  writer: string;
  sequence: number;
  writes: Writes;
  /** Without it, a store that has lost this writer's last exchange writes nothing, and answers `lost`. */
  recovery?: Recovery;
  /** Read after the writes. `version` is the one that the caller has, or 0. */
  records: { key: string; version: number }[];
  pools: string[];
}

export interface ExchangeReply {
  /** Made at random when the store has none. */
  epoch: string;
  lost: boolean;
  /** Only the records whose version differs from the caller's. One that no longer exists has version 0 and no values. */
  records: Map<string, StoredRecord>;
  /** Every pool asked for; zeros if it does not exist. */
  levels: Map<string, PoolLevel>;
}

export interface ListTerms {
  /** How many of the latest items stay, and for how long after this write. */
  keep: number;
  ttlMs: number;
  /** Empties the list first, and gives it a new generation. */
  restart?: boolean;
}

export interface ListPage {
  /** Changes when the list is restarted. Empty if it never was, or has been lost. */
  generation: string;
  /** How many items have been appended in this generation. They are numbered from 0. */
  count: number;
  /** The number of `items[0]`. */
  first: number;
  items: Uint8Array[];
}

/** A dead router's slots return after this long, which lets a live one miss two renewals. */
export const LEASE_MS = 10_000;
/** Records at their greatest weight differ by rounding alone, which is no reason to replace one. */
export const PLAINLY_LESS = 0.999;
/** 8 kB of marks. It is part of the stored format. */
export const MARKS_PER_KEY = 65_536;
/** Long enough for a policy that is paused; it only clears away what nothing uses any more. */
export const RECORD_TTL_MS = 90 * 86_400_000;
/** How long a writer's last sequence is kept after its last exchange. */
export const WRITER_TTL_MS = 7 * 86_400_000;

/**
 * The state of one namespace. Each method is atomic and takes one round trip, and calls take effect in the order made.
 * A call may reject or never answer: the routing core sets the time limits and does the retrying.
 */
export interface Store {
  exchange(exchange: Exchange): Promise<ExchangeReply>;
  /** Takes every claim of the first option whose claims all fit. An option with no claims always fits. */
  acquire(lease: string, options: Claim[][], turn?: Turn): Promise<Grant>;
  /** Gives up a router's places in the queues of these pools. */
  leaveQueues(router: string, pools: string[]): Promise<void>;
  meter(key: string, request: RateRequest): Promise<RateReply>;
  putNotes(keys: string[], value: string, ttlMs: number): Promise<void>;
  getNotes(keys: string[]): Promise<(string | undefined)[]>;
  /** Sets bit `index` (below `MARKS_PER_KEY`) and keeps the key for `ttlMs`. True if the bit was clear. */
  mark(key: string, index: number, ttlMs: number): Promise<boolean>;
  append(key: string, items: Uint8Array[], terms: ListTerms): Promise<void>;
  /** At most `limit` of the items that are kept, from number `from` on. */
  readList(key: string, from: number, limit: number): Promise<ListPage>;
  /** For `signalbox state`: the records whose keys start with the prefix. Need not be atomic. */
  readRecords(prefix: string): Promise<Map<string, Float64Array>>;
  /** For `signalbox state`: deletes the records under the prefix and writes these, keeping the epoch. */
  replaceRecords(prefix: string, records: Map<string, Float64Array>): Promise<void>;
  close(): Promise<void>;
}

export function noWrites(): Writes {
  return { setAside: [], additions: [], holds: [], releases: [], consumptions: [] };
}

/** The arithmetic of an `Addition`, in place. */
export function addInto(record: Float64Array, values: Float64Array, maxWeight = Infinity): void {
  for (let index = 0; index < record.length; index++) record[index] += values[index];
  if (!(record[0] > maxWeight)) return;
  const scale = maxWeight / record[0];
  for (let index = 0; index < record.length; index++) record[index] *= scale;
}
