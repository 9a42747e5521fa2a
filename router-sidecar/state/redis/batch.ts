import { messageOf } from '../../../errors/input-error';
import type { RedisConnection } from './connection';
import type { KeyNamer } from './key-names';
import { type OperationName, STORE_SCRIPT } from './lua/script';

/** What `defineCommand` adds to the client. */
interface WithStoreScript {
  signalboxStoreBuffer(keyCount: number, args: (string | Buffer)[]): Promise<unknown[]>;
}

/** Store calls that go to Redis together, as one run of the script. Lua counts from 1. */
export class Batch {
  readonly #keys: string[] = [];
  readonly #keyIndexes = new Map<string, number>();
  readonly #poolIndexes = new Map<string, number>();
  readonly #values: (string | Buffer)[] = [];
  readonly #operations: unknown[][] = [];
  readonly #callers: { resolve(reply: never): void; reject(error: Error): void }[] = [];

  constructor(readonly name: KeyNamer) {}

  get size(): number {
    return this.#operations.length;
  }

  key(...parts: Parameters<KeyNamer>): number {
    const key = this.name(...parts);
    let index = this.#keyIndexes.get(key);
    if (!index) this.#keyIndexes.set(key, (index = this.#keys.push(key)));
    return index;
  }

  pool(pool: string): number {
    let index = this.#poolIndexes.get(pool);
    if (index) return index;
    index = this.#keys.push(this.name('pool', pool), this.name('expiries', pool)) - 1;
    this.#poolIndexes.set(pool, index);
    return index;
  }

  queue(pool: string): number {
    const index = this.key('queue', pool);
    // Nothing else names the second key, so it always follows the first.
    this.key('turns', pool);
    return index;
  }

  record(name: string): number {
    return this.key('record', name);
  }

  value(value: string | Buffer): number {
    return 1 + this.#values.push(value);
  }

  /** They are copied, so the caller may go on changing them. */
  numbers(values: ArrayLike<number>): number {
    const bytes = Buffer.allocUnsafe(8 * values.length);
    for (let at = 0; at < values.length; at++) bytes.writeDoubleLE(values[at], 8 * at);
    return 1 + this.#values.push(bytes);
  }

  add<Reply>(...operation: [OperationName, ...unknown[]]): Promise<Reply> {
    this.#operations.push(operation);
    return new Promise((resolve, reject) => this.#callers.push({ resolve, reject }));
  }

  /** Settles every caller, and never rejects. */
  async send(connection: RedisConnection): Promise<void> {
    try {
      if (connection.outage) throw new Error(connection.outage);
      const client = connection.client as typeof connection.client & WithStoreScript;
      if (!client.signalboxStoreBuffer) client.defineCommand('signalboxStore', { lua: STORE_SCRIPT });
      // Redis's JSON parser refuses half a surrogate pair, which would fail every call in the batch.
      const json = JSON.stringify(this.#operations).replace(/\\ud[89a-f][0-9a-f]{2}/g, '\\ufffd');
      const replies = await client.signalboxStoreBuffer(this.#keys.length, [...this.#keys, json, ...this.#values]);
      this.#callers.forEach(({ resolve }, at) => resolve(replies[at] as never));
    } catch (error) {
      // A new error, because the client's carries the arguments.
      const failure = new Error(connection.outage ?? messageOf(error));
      for (const { reject } of this.#callers) reject(failure);
    }
  }
}
