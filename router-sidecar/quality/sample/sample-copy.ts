import { type Lists, SAMPLE_LISTS } from './archive';
import { ListCopy } from './list-copy';

const LISTS = [...SAMPLE_LISTS, 'reviews:1'] as const;

/** How many rows and reviews the store has been given. */
export async function evidenceCount(lists: Lists, prefix: string): Promise<number> {
  const pages = await Promise.all(LISTS.map((list) => lists.readList(prefix + list, 0, 0)));
  return pages.reduce((sum, { count }) => sum + count, 0);
}

/** The fitting router's copy of the rows, of both formats, and of the reviews. It rejects when the store does not answer. */
export class SampleCopy {
  readonly #copies: ListCopy[];

  constructor(lists: Lists, prefix: string, onDamaged: (rows: number) => void) {
    this.#copies = LISTS.map((list) => new ListCopy(lists, prefix, list, onDamaged));
  }

  /** As `evidenceCount` was when it last caught up. */
  get count(): number {
    return this.#copies.reduce((sum, { count }) => sum + count, 0);
  }

  async catchUp(wall: number): Promise<void> {
    await Promise.all(this.#copies.map((copy) => copy.catchUp(wall)));
  }

  /** What has not expired, oldest first. */
  items(wall: number): { rows: Uint8Array[]; reviews: Uint8Array[] } {
    const [earlier, rows, reviews] = this.#copies.map((copy) => copy.rows(wall));
    const merged = earlier.length > 0 ? [...earlier, ...rows].sort((first, second) => first.at - second.at) : rows;
    return { rows: merged.map(({ item }) => item), reviews: reviews.map(({ item }) => item) };
  }
}
