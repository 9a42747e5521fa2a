// How another tool's rows are mapped to our fields.
import { arrayOf, isObject, type JsonObject, objectOf } from '../../../router-sidecar/apis/json/value';
import { textOf } from '../../../router-sidecar/apis/conversation';
import { embedded } from '../embedded';
import { type Fields, simplify } from '../fields';

export interface Mapped extends Fields {
  /** Names for the model, the likeliest first. The first that has a price is used. */
  models?: unknown[];
  /** Named grades, of which one is the quality. */
  scores?: [name: string, value: unknown][];
  /** The ids by which a later row may grade this call, and on such a row, the id that it grades. */
  callIds?: unknown[];
  gradesCall?: unknown;
  /** Whether rows of one id may word their prompt differently. */
  reworded?: boolean;
}

export interface Format {
  recognises(row: ForeignRow): boolean;
  /** Fields that override those found by name, or else why the row is left out. */
  map(row: ForeignRow, path: string): Mapped | string;
}

/** A row whose keys match in any spelling, so that one mapping serves a tool's JSON, CSV and database columns. */
export class ForeignRow {
  readonly #values: Map<string, unknown>;

  constructor(readonly value: JsonObject) {
    this.#values = new Map(Object.keys(value).map((name) => [simplify(name), value[name]]));
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.#values.has(simplify(name)));
  }

  /** The first of these dotted paths that leads to something. */
  get(...paths: string[]): unknown {
    for (const path of paths) {
      const [first, ...rest] = path.split('.');
      const step = (value: unknown, key: string): unknown => Object(embedded(value))[key];
      const value = this.#values.get(simplify(path)) ?? rest.reduce(step, this.#values.get(simplify(first)));
      if (value != null && value !== '' && value !== '{}' && !(isObject(value) && isEmpty(value))) return value;
    }
    return undefined;
  }

  /** Tools write 0 for a count that they do not know. */
  count(...paths: string[]): unknown {
    return paths.map((path) => this.get(path)).find((value) => value !== undefined && Number(value) !== 0);
  }
}

const isEmpty = (value: JsonObject): boolean => Object.keys(value).length === 0;

/** The text of an answer that is saved as text, as a message or as a whole completion. */
export function answerText(saved: unknown): string | undefined {
  const value = embedded(saved);
  if (!isObject(value)) return typeof saved === 'string' ? saved : undefined;
  const choice = objectOf(arrayOf(value.choices)[0]);
  return textOf(objectOf(choice.message).content ?? choice.text ?? value.content) || JSON.stringify(value);
}
