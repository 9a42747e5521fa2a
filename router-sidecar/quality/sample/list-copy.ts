import { ARCHIVE, type ArchiveList, type Lists, readAll, timeOf, writeAll } from './archive';

/** Expired rows are left out at once, and cleared from the store when the oldest is this far past its time. */
const CLEARED_AFTER_MS = 86_400_000;

interface Row {
  at: number;
  item: Uint8Array;
}

/** The fitting router's copy of a list of rows or reviews. Its methods reject when the store does not answer. */
export class ListCopy {
  /** How many rows the store has been given in this generation. */
  count = 0;
  #generation: string | undefined;
  #rows: Row[] = [];
  #mustRewrite = false;

  constructor(
    private readonly lists: Lists,
    private readonly prefix: string,
    private readonly list: ArchiveList,
    private readonly onDamaged: (rows: number) => void,
  ) {}

  /** The rows that have not expired, oldest first. */
  rows(wall: number): Row[] {
    return this.#rows.filter(({ at }) => wall - at < ARCHIVE[this.list].ttlMs);
  }

  async catchUp(wall: number): Promise<void> {
    const [key, terms] = [this.prefix + this.list, ARCHIVE[this.list]];
    let page = await readAll(this.lists, key, this.count);
    const isSame = page.generation === this.#generation;
    const isLost = isSame ? page.count < this.count : page.generation === '' && this.#generation !== undefined;
    if ((!isSame || isLost) && this.count > 0) page = await readAll(this.lists, key);
    const rows = page.items.flatMap((item) => {
      const at = timeOf(this.list, item);
      return at === undefined ? [] : [{ at, item }];
    });
    if (rows.length < page.items.length) this.onDamaged(page.items.length - rows.length);
    if (isLost || this.#mustRewrite) this.#rows = distinct([...this.#rows, ...rows]);
    else if (!isSame || rows.length > 0) this.#rows = isSame ? [...this.#rows, ...rows] : rows;
    if (this.#rows.length > terms.keep) this.#rows = this.#rows.slice(-terms.keep);
    [this.#generation, this.count] = [page.generation, page.count];

    this.#mustRewrite ||= isLost || wall - (this.#rows[0]?.at ?? wall) > terms.ttlMs + CLEARED_AFTER_MS;
    if (!this.#mustRewrite) return;
    await writeAll(
      this.lists,
      key,
      this.rows(wall).map(({ item }) => item),
      terms,
    );
    [this.#mustRewrite, this.#generation, this.count] = [false, undefined, 0];
    await this.catchUp(wall);
  }
}

function distinct(rows: Row[]): Row[] {
  return [...new Map(rows.map((row) => [Buffer.from(row.item).toString('latin1'), row])).values()];
}
