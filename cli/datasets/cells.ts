// Single values, as JSON holds them or as a spreadsheet writes them.
import { InputError } from '../../errors/input-error';

const TRUE = /^(true|yes|y|t|correct|pass|wahr|vrai|verdadero)$/i;
const FALSE = /^(false|no|n|f|incorrect|wrong|fail|falsch|faux|falso)$/i;
const ABSENT = /^(|na|n\/a|#n\/a|nan|null|none|-+|–|—)$/i;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** What Excel, Sheets and LibreOffice show for a formula that failed, in any language, or for a narrow column. */
const ERROR_CELL = /^(#[¡¿]?\p{Lu}[\p{Lu}\d/_. ]{1,14}[!?]|#N\/[AD]|#NV|#GETTING_DATA|Err:\d{3}|#{4,})$/u;

export const isErrorCell = (value: unknown): boolean => typeof value === 'string' && ERROR_CELL.test(value);

export function isAbsent(value: unknown): boolean {
  return value == null || (typeof value === 'string' && ABSENT.test(value.trim()));
}

export function badCell(name: string, value: unknown, expected: string): InputError {
  const shown = typeof value === 'object' && value !== null ? 'a list or object' : JSON.stringify(value ?? null);
  return new InputError(
    `${name} is ${shown.length > 40 ? `${shown.slice(0, 40)}...` : shown}, but must be ${expected}`,
  );
}

/** NaN for what is not a number. One comma is a decimal comma. */
export function toNumber(value: unknown): number {
  if (typeof value !== 'string') return typeof value === 'number' ? value : NaN;
  const text = value.normalize('NFKC').trim().replace('−', '-').replace(',', '.');
  return DECIMAL.test(text) ? Number(text) : NaN;
}

export function toQuality(value: unknown): number | undefined {
  if (typeof value === 'boolean') return Number(value);
  const text = typeof value === 'string' ? value.trim() : '';
  if (TRUE.test(text) || FALSE.test(text)) return Number(TRUE.test(text));
  const quality = text.endsWith('%') ? toNumber(text.slice(0, -1)) / 100 : toNumber(value);
  return quality >= 0 && quality <= 1 ? quality : undefined;
}

export function parseQuality(value: unknown, name: string): number | undefined {
  const quality = toQuality(value);
  if (quality !== undefined || isAbsent(value)) return quality;
  throw badCell(name, value, 'from 0 to 1, a percentage such as 80%, or true or false');
}

export function parseTokens(value: unknown, name: string): number | undefined {
  if (isAbsent(value)) return undefined;
  // A count is whole, so a mark before exactly three digits groups thousands.
  const grouped = typeof value === 'string' && /^[1-9]\d{0,2}([,.'’\s]\d{3})+$/.test(value.trim());
  const count = toNumber(grouped ? value.replace(/\D/g, '') : value);
  if (count >= 0 && count <= 1e9) return count;
  throw badCell(name, value, 'a number of tokens');
}

export function parseMeasure(value: unknown, name: string): number | undefined {
  if (isAbsent(value)) return undefined;
  if (Number.isFinite(toNumber(value))) return toNumber(value);
  throw badCell(name, value, 'a number');
}

export function parseDollars(value: unknown, name: string): number {
  const text = typeof value === 'string' ? value.replace(/US\$|USD|\$/i, '').trim() : value;
  if (typeof text === 'string' && /^[1-9]\d{0,2},\d{3}$/.test(text)) {
    throw badCell(name, value, 'written without a comma, which could mark decimals or thousands');
  }
  const dollars = toNumber(text);
  if (dollars >= 0 && dollars <= 1e6) return dollars;
  throw badCell(name, value, 'US dollars for a million tokens, from 0 up');
}

export function parseName(value: unknown, name: string): string | undefined {
  if (value == null) return undefined;
  if (typeof value === 'object') throw badCell(name, value, 'text');
  return String(value).trim() || undefined;
}

/** A list, or one cell such as `math; easy` or `['math', 'easy']`. Letter case does not tell tags apart. */
export function parseTags(value: unknown): string[] {
  const items = typeof value === 'string' ? value.replace(/^\s*\[|\]\s*$/g, '').split(/[,;|]/) : [value].flat();
  const names = items.flatMap((item) => parseName(item, 'a tag')?.replace(/^(["'])(.*)\1$/, '$2') || []);
  return names.map((name) => name.normalize('NFKC').toLowerCase());
}
