import { isDeepStrictEqual } from 'node:util';

/** One more entry in these changes which pods or nodes are meant. */
const EXACT_FIELDS = ['selector', 'nodeSelector'];

/**
 * Whether `live` holds everything in `desired`. It may hold more, since the API server adds defaults and other
 * controllers add fields and named list entries of their own.
 */
export function contains(live: unknown, desired: unknown): boolean {
  if (desired === undefined) return true;
  if (typeof desired !== 'object' || desired === null) return live === desired;
  if (Array.isArray(desired)) {
    const items: unknown[] = Array.isArray(live) ? live : [];
    if (desired.every(isNamed)) return desired.every((wanted) => items.some((item) => contains(item, wanted)));
    return items.length === desired.length && desired.every((wanted, index) => contains(items[index], wanted));
  }
  const fields = (live ?? {}) as Record<string, unknown>;
  return Object.entries(desired).every(([key, wanted]) =>
    EXACT_FIELDS.includes(key) ? isDeepStrictEqual(fields[key] ?? {}, wanted ?? {}) : contains(fields[key], wanted),
  );
}

function isNamed(item: unknown): boolean {
  return typeof item === 'object' && item !== null && 'name' in item;
}
