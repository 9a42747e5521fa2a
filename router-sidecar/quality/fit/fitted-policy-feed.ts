import { hash } from 'node:crypto';

import { decodeFittedPolicy } from '../sample/codec';
import type { FittedPolicy } from './fitted-policy';
import { ARCHIVE, type Lists, STAMP_BYTES, stampIn } from '../sample/archive';

const DIGEST_BYTES = 32;
/** After the stamp come the sample's count at the training run, the digest of the large part, and then the fitted policy's header. */
const DIGEST_AT = STAMP_BYTES + 8;
const HEADER_AT = DIGEST_AT + DIGEST_BYTES;

export interface Published {
  fittedPolicy: FittedPolicy;
  /** As `encodeFittedPolicy` gave it. */
  bytes: Uint8Array;
  /** How many rows the sample had been given when it was trained on. */
  trained: number;
}

/** This router's copy of the policy's latest fitted policy. Its methods reject when the store does not answer. */
export class FittedPolicyFeed {
  current: Published | undefined;
  /** Set while what is stored cannot be read. */
  damaged = false;
  #seen = { generation: '', count: 0 };
  #fit: Uint8Array = new Uint8Array();

  readonly #key: string;
  readonly #fitKey: string;

  constructor(
    private readonly lists: Lists,
    prefix: string,
    private readonly stamp: string,
    private readonly format: 1 | 2,
  ) {
    [this.#key, this.#fitKey] = [`${prefix}lesson:${format}`, `${prefix}fit:${format}`];
  }

  async refresh(): Promise<void> {
    const { generation, count } = await this.lists.readList(this.#key, 0, 0);
    // A reset leaves a generation behind, and a loss leaves nothing.
    if (generation === '' && count === 0 && this.current)
      return this.format === 2 ? this.#write(this.current, true) : undefined;
    if (generation === this.#seen.generation && count === this.#seen.count) return;
    const { items, ...seen } = await this.lists.readList(this.#key, 0, 1);
    const [item] = items;
    const isOurs = item !== undefined && stampIn(item) === this.stamp;
    const published = isOurs ? await this.#open(Buffer.from(item)) : undefined;
    // A newer fitted policy may have replaced the large part between the two reads, so a failure is believed the second time.
    if (isOurs && !published && this.current && !this.damaged) return void (this.damaged = true);
    this.damaged = isOurs && !published;
    this.current = published;
    this.#seen = seen;
  }

  /** Does nothing if the stored fitted policy has changed since `refresh`, as it does on a reset or an import. */
  async publish(bytes: Uint8Array, trained: number): Promise<void> {
    const fittedPolicy = decodeFittedPolicy(bytes);
    if (!fittedPolicy) throw new Error('the training run gave a fitted policy that cannot be read');
    const { generation, count } = await this.lists.readList(this.#key, 0, 0);
    if (generation !== this.#seen.generation || count !== this.#seen.count) return;
    await this.#write({ fittedPolicy, bytes, trained }, this.damaged);
    this.#seen = { generation, count: count + 1 };
  }

  async #write(published: Published, whole: boolean): Promise<void> {
    const bytes = Buffer.from(published.bytes);
    const fit = bytes.subarray(4 + bytes.readUInt32LE());
    const head = Buffer.alloc(HEADER_AT);
    head.write(this.stamp, 'latin1');
    head.writeDoubleLE(published.trained, STAMP_BYTES);
    digestOf(fit).copy(head, DIGEST_AT);
    const item = Buffer.concat([head, bytes.subarray(0, bytes.length - fit.length)]);
    const isStored = !whole && this.current !== undefined && fit.equals(this.#fit);
    await Promise.all([
      this.lists.append(this.#fitKey, isStored ? [] : [fit], ARCHIVE['fit:2']),
      this.lists.append(this.#key, [item], ARCHIVE['lesson:2']),
    ]);
    [this.current, this.#fit, this.damaged] = [published, fit, false];
  }

  async #open(item: Buffer): Promise<Published | undefined> {
    const wanted = item.subarray(DIGEST_AT, HEADER_AT);
    if (!digestOf(this.#fit).equals(wanted))
      [this.#fit = new Uint8Array()] = (await this.lists.readList(this.#fitKey, 0, 1)).items;
    if (!digestOf(this.#fit).equals(wanted)) return undefined;
    const bytes = Buffer.concat([item.subarray(HEADER_AT), this.#fit]);
    const fittedPolicy = decodeFittedPolicy(bytes);
    return fittedPolicy && { fittedPolicy, bytes, trained: item.readDoubleLE(STAMP_BYTES) };
  }
}

const digestOf = (bytes: Uint8Array): Buffer => hash('sha256', bytes, 'buffer');
