// Reading JSON whose shape nobody has promised.

export type JsonObject = Record<string, unknown>;

const EMPTY_OBJECT: JsonObject = Object.freeze({});
const EMPTY_ARRAY: readonly unknown[] = Object.freeze([]);

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const objectOf = (value: unknown): JsonObject => (isObject(value) ? value : EMPTY_OBJECT);

export const arrayOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : EMPTY_ARRAY);

export const stringOf = (value: unknown): string => (typeof value === 'string' ? value : '');

/** A whole number from 0 up, such as a token count. */
export function countOf(value: unknown): number | undefined {
  return Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : undefined;
}

export function parseObject(text: string): JsonObject | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
