// The lists in which a policy keeps what it has taught itself. Each name ends in its format's version.
import type { RoutingModel } from '../../../predictors/predictor';
import { digest } from '../../state/digest';
import { type ListTerms, RECORD_TTL_MS, type Store } from '../../state/store';
import { decodeReview, decodeRow } from './codec';
import { MAX_ROWS } from './row';

/** Hosted models change under one name every few months, and a row should not outlive that. */
export const ROW_LIFE_MS = 30 * 86_400_000;
/** About 300 kB, so that one read does not hold up requests on the same connection. */
const PAGE_ITEMS = 100;

/** Reviews are dear, and say more about the judge than about any one model, so they are kept longer. */
export const REVIEW_LIFE_MS = 3 * ROW_LIFE_MS;
export const MAX_REVIEWS = 2000;

const ROWS = { keep: MAX_ROWS, ttlMs: ROW_LIFE_MS };
const LATEST = { keep: 1, ttlMs: RECORD_TTL_MS };

/** Lists of format 1 belong to routers of earlier releases, which may share the store. This one only reads them. */
export const ARCHIVE = {
  /** One row for each audition: features and grades, and no text. */
  'sample:1': ROWS,
  'sample:2': ROWS,
  'reviews:1': { keep: MAX_REVIEWS, ttlMs: REVIEW_LIFE_MS },
  /** The large part of the latest fitted policy, which changes less often, and then the rest of it. */
  'fit:1': LATEST,
  'lesson:1': LATEST,
  'fit:2': LATEST,
  'lesson:2': LATEST,
} satisfies Record<string, ListTerms>;

export type ArchiveList = keyof typeof ARCHIVE;

/** In the order in which to write them, so that a router that sees the fitted policy finds the rest. */
export const ARCHIVE_LISTS = Object.keys(ARCHIVE) as ArchiveList[];

export const SAMPLE_LISTS = ['sample:1', 'sample:2'] as const satisfies ArchiveList[];

export type Lists = Pick<Store, 'append' | 'readList'>;

/** A fitted policy is checked by the router that reads it, which makes another from the sample if it must. */
export function isWhole(list: ArchiveList, item: Uint8Array): boolean {
  return !(list.startsWith('sample:') || list === 'reviews:1') || timeOf(list, item) !== undefined;
}

/** When a row or a review was made. Undefined if it cannot be read. */
export function timeOf(list: ArchiveList, item: Uint8Array): number | undefined {
  return (list === 'reviews:1' ? decodeReview(item) : decodeRow(item.subarray(STAMP_BYTES)))?.at;
}

/** Leads every row and fitted policy: a digest of the encoder, then one of the model. */
export const stampOf = ({ encoder, fingerprint }: RoutingModel): string =>
  digest(encoder.fingerprint) + digest(fingerprint);
export const STAMP_BYTES = 16;
export const ENCODER_STAMP_BYTES = 8;

export const stampIn = (item: Uint8Array): string => Buffer.from(item.subarray(0, STAMP_BYTES)).toString('latin1');

/** The items from number `from` on, a page at a time. */
export async function readAll(
  store: Pick<Store, 'readList'>,
  key: string,
  from = 0,
): Promise<{ generation: string; count: number; items: Uint8Array[] }> {
  const items: Uint8Array[] = [];
  let page = await store.readList(key, from, PAGE_ITEMS);
  const { generation } = page;
  for (;;) {
    if (page.generation !== generation) return readAll(store, key);
    items.push(...page.items);
    const next = page.first + page.items.length;
    if (next >= page.count) return { generation, count: page.count, items };
    page = await store.readList(key, next, PAGE_ITEMS);
  }
}

/** Replaces a list's items, a page at a time. */
export async function writeAll(
  store: Pick<Store, 'append'>,
  key: string,
  items: Uint8Array[],
  terms: ListTerms,
): Promise<void> {
  for (let start = 0; start === 0 || start < items.length; start += PAGE_ITEMS)
    await store.append(key, items.slice(start, start + PAGE_ITEMS), { ...terms, restart: start === 0 });
}

export async function sampleSize(store: Pick<Store, 'readList'>, prefix: string): Promise<number> {
  const pages = await Promise.all(SAMPLE_LISTS.map((list) => store.readList(prefix + list, 0, 0)));
  return pages.reduce((sum, { count, first }) => sum + count - first, 0);
}
