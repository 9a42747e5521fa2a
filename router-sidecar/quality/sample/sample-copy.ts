import { decodeRow } from './codec';
import { MAX_ROWS } from '../fit/fitted-policy';
import { ARCHIVE, readAll, ROW_LIFE_MS, STAMP_BYTES, writeAll } from './archive';
import type { Lists } from '../fit/fitted-policy-feed';

/** Expired rows are left out at once, and cleared from the store when the oldest is this far past its time. */
const CLEARED_AFTER_MS = 86_400_000;

interface Row {
  at: number;
  item: Uint8Array;
}

/** The fitting router's copy of the sample. Its methods reject when the store does not answer. */
export class SampleCopy {
  /** How many rows the store has been given in this generation. */
  count = 0;
  #generation: string | undefined;
  #rows: Row[] = [];
  #mustRewrite = false;

  constructor(
    private readonly lists: Lists,
    private readonly key: string,
    private readonly onDamaged: (rows: number) => void,
  ) {}

  /** The rows that have not expired, oldest first. */
  items(wall: number): Uint8Array[] {
    return this.#rows.filter(({ at }) => wall - at < ROW_LIFE_MS).map(({ item }) => item);
  }

  async catchUp(wall: number): Promise<void> {
    let page = await readAll(this.lists, this.key, this.count);
    const isSame = page.generation === this.#generation;
    const isLost = isSame ? page.count < this.count : page.generation === '' && this.#generation !== undefined;
    if ((!isSame || isLost) && this.count > 0) page = await readAll(this.lists, this.key);
    const rows = page.items.flatMap((item) => {
      const row = decodeRow(item.subarray(STAMP_BYTES));
      return row ? [{ at: row.at, item }] : [];
    });
    if (rows.length < page.items.length) this.onDamaged(page.items.length - rows.length);
    if (isLost || this.#mustRewrite) this.#rows = distinct([...this.#rows, ...rows]);
    else if (!isSame || rows.length > 0) this.#rows = isSame ? [...this.#rows, ...rows] : rows;
    if (this.#rows.length > MAX_ROWS) this.#rows = this.#rows.slice(-MAX_ROWS);
    [this.#generation, this.count] = [page.generation, page.count];

    this.#mustRewrite ||= isLost || wall - (this.#rows[0]?.at ?? wall) > ROW_LIFE_MS + CLEARED_AFTER_MS;
    if (!this.#mustRewrite) return;
    await writeAll(this.lists, this.key, this.items(wall), ARCHIVE['sample:1']);
    [this.#mustRewrite, this.#generation, this.count] = [false, undefined, 0];
    await this.catchUp(wall);
  }
}

function distinct(rows: Row[]): Row[] {
  return [...new Map(rows.map((row) => [Buffer.from(row.item).toString('latin1'), row])).values()];
}
