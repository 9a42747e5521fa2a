import { randomUUID } from 'node:crypto';
import type {
  Claim,
  Exchange,
  ExchangeReply,
  Grant,
  Hold,
  PoolLevel,
  Recovery,
  Store,
  StoredRecord,
  Writes,
} from '../store';
import type { ListPage, ListTerms, Turn } from '../store';
import type { RateReply, RateRequest } from '../rate-window';
import { Batch } from './batch';
import type { RedisConnection } from './connection';
import { type KeyNamer, keysOf } from './key-names';

/** Keeps one run of the script, during which Redis serves nobody else, to a few milliseconds. */
const LARGEST_BATCH = 256;
const LONGEST_TTL_MS = 1e13;
const LEVEL_BYTES = 24;

/** One namespace's state. The calls made in one turn of the event loop share a round trip. */
export class NamespaceStore implements Store {
  readonly #connection: RedisConnection;
  readonly #namespace: () => string;
  #keys?: { namespace: string; name: KeyNamer };
  #pending?: Batch;

  constructor(connection: RedisConnection, namespace: () => string) {
    this.#connection = connection;
    this.#namespace = namespace;
  }

  async exchange({ writer, sequence, writes, recovery, records, pools }: Exchange): Promise<ExchangeReply> {
    const batch = this.#batch();
    const [epoch, changed, levels, lost] = await batch.add<[Buffer, [number, Buffer, Buffer][], Buffer, number]>(
      'exchange',
      {
        epoch: batch.key('epoch'),
        newEpoch: randomUUID(),
        list: batch.key('records'),
        writer: batch.key('writer', writer),
        sequence,
        writes: encodeWrites(writes, batch),
        recovery: recovery && encodeRecovery(writer, recovery, batch),
        records: records.map(({ key, version }) => [batch.record(key), version]),
        pools: pools.map((pool) => batch.pool(pool)),
      },
    );
    const stored = changed.map(([at, version, body]): [string, StoredRecord] => [
      records[at].key,
      { version: version.readDoubleLE(), values: numbersIn(body) },
    ]);
    return {
      epoch: epoch.toString(),
      lost: lost === 1,
      records: new Map(stored),
      levels: new Map(pools.map((pool, at) => [pool, levelAt(levels, at * LEVEL_BYTES)])),
    };
  }

  async acquire(lease: string, options: Claim[][], turn?: Turn): Promise<Grant> {
    const batch = this.#batch();
    const encoded: number[] = [];
    for (const claims of options) {
      encoded.push(claims.length);
      for (const claim of claims) encoded.push(...encodeHold(claim, batch), claim.limit);
    }
    const reply = await batch.add<Buffer>(
      'acquire',
      lease,
      batch.numbers(encoded),
      turn ? encodeTurn(turn, batch) : false,
    );
    const levels = new Map<string, PoolLevel>();
    let offset = 8;
    for (let option = 0; offset < reply.length; option++) {
      for (const { pool } of options[option]) {
        levels.set(pool, levelAt(reply, offset));
        offset += LEVEL_BYTES;
      }
    }
    return { option: reply.readDoubleLE(), levels };
  }

  async leaveQueues(router: string, pools: string[]): Promise<void> {
    const batch = this.#batch();
    await batch.add(
      'leaveQueues',
      router,
      pools.map((pool) => batch.queue(pool)),
    );
  }

  async meter(key: string, request: RateRequest): Promise<RateReply> {
    const batch = this.#batch();
    const [waitMs, requests, tokens] = numbersIn(await batch.add<Buffer>('meter', batch.key('rate', key), request));
    return { waitMs, used: [requests, tokens] };
  }

  async putNotes(keys: string[], value: string, ttlMs: number): Promise<void> {
    const batch = this.#batch();
    const notes = keys.map((key) => batch.key('note', key));
    await batch.add('putNotes', notes, batch.value(value), lifetime(ttlMs));
  }

  async getNotes(keys: string[]): Promise<(string | undefined)[]> {
    if (keys.length === 0) return [];
    const batch = this.#batch();
    const notes = keys.map((key) => batch.key('note', key));
    return (await batch.add<(Buffer | null)[]>('getNotes', notes)).map((note) => note?.toString());
  }

  async mark(key: string, index: number, ttlMs: number): Promise<boolean> {
    const batch = this.#batch();
    return (await batch.add('mark', batch.key('marks', key), index & 0xffff, lifetime(ttlMs))) === 0;
  }

  async append(key: string, items: Uint8Array[], { keep, ttlMs, restart }: ListTerms): Promise<void> {
    const batch = this.#batch();
    const values = items.map((item) => batch.value(Buffer.from(item)));
    await batch.add('append', batch.key('list', key), values, keep, lifetime(ttlMs), restart === true && randomUUID());
  }

  async readList(key: string, from: number, limit: number): Promise<ListPage> {
    const batch = this.#batch();
    const reply = batch.add<[Buffer, number, number, Buffer[]]>('readList', batch.key('list', key), from, limit);
    const [generation, count, first, items] = await reply;
    return { generation: generation.toString(), count, first, items };
  }

  async readRecords(prefix: string): Promise<Map<string, Float64Array>> {
    const records = new Map<string, Float64Array>();
    await Promise.all(
      (await this.#recordNames(prefix)).map(async (name) => {
        const batch = this.#batch();
        const body = await batch.add<Buffer | null>('read', batch.key('records'), batch.record(name));
        if (body) records.set(name, numbersIn(body));
      }),
    );
    return records;
  }

  async replaceRecords(prefix: string, records: Map<string, Float64Array>): Promise<void> {
    const names = await this.#recordNames(prefix);
    const batch = this.#batch();
    const old = names.map((name) => batch.record(name));
    const fresh = [...records].map(([name, values]) => [batch.record(name), batch.numbers(values)]);
    await batch.add('replace', batch.key('records'), old, fresh);
  }

  /** Sends what is waiting. The connection belongs to whoever made it. */
  async close(): Promise<void> {
    this.#flush();
  }

  async #recordNames(prefix: string): Promise<string[]> {
    this.#flush();
    const names = await this.#connection.client.smembers(keysOf(this.#namespace())('records'));
    return names.filter((name) => name.startsWith(prefix)).sort();
  }

  #batch(): Batch {
    const namespace = this.#namespace();
    if (namespace !== this.#keys?.namespace) this.#keys = { namespace, name: keysOf(namespace) };
    if (this.#pending?.name === this.#keys.name && this.#pending.size < LARGEST_BATCH) return this.#pending;
    this.#flush();
    setImmediate(() => this.#flush());
    return (this.#pending = new Batch(this.#keys.name));
  }

  #flush(): void {
    if (this.#pending?.size) void this.#pending.send(this.#connection);
    this.#pending = undefined;
  }
}

function encodeTurn({ router, priority, caller, pools, keepMs }: Turn, batch: Batch): object {
  const queues = pools.map((pool) => [batch.pool(pool), batch.queue(pool)]);
  return { router, priority, flow: `${priority}:${caller}`, queues, keepMs };
}

function encodeWrites({ setAside, additions, holds, releases, consumptions }: Writes, batch: Batch): object {
  return {
    setAside: setAside.map(({ key, version }) => [batch.record(key), batch.record(`${key}:set-aside`), version]),
    additions: additions.map(({ key, values, maxWeight = Infinity }) => [
      batch.record(key),
      batch.numbers(values),
      finite(maxWeight),
    ]),
    holds: holds.map((hold) => [...encodeHold(hold, batch), hold.lease]),
    releases: releases.map(({ pool, lease }) => [batch.pool(pool), lease]),
    consumptions: consumptions.map((consumed) => [...encodeHold(consumed, batch), finite(consumed.atLeast ?? 0)]),
  };
}

function encodeRecovery(writer: string, { records, pools, fading }: Recovery, batch: Batch): object {
  return {
    writer,
    records: records.map(({ key, values }) => [batch.record(key), batch.numbers(values)]),
    pools: pools.map((pool) => [batch.pool(pool), fading.includes(pool)]),
  };
}

function encodeHold({ pool, amount, ttlMs }: Hold, batch: Batch): number[] {
  return [batch.pool(pool), finite(amount), lifetime(ttlMs)];
}

/** JSON has no infinity and no NaN. */
function finite(value: number): number {
  return Math.max(-1e300, Math.min(value, 1e300)) || 0;
}

/** Redis takes only whole, positive lifetimes. */
function lifetime(ttlMs: number): number {
  return Math.min(Math.max(Math.ceil(ttlMs) || 1, 1), LONGEST_TTL_MS);
}

function levelAt(bytes: Buffer, offset: number): PoolLevel {
  return {
    held: bytes.readDoubleLE(offset),
    holders: bytes.readDoubleLE(offset + 8),
    consumed: bytes.readDoubleLE(offset + 16),
  };
}

/** A copy, since a reply's bytes need not be aligned. */
function numbersIn(bytes: Buffer): Float64Array {
  return new Float64Array(new Uint8Array(bytes).buffer);
}
