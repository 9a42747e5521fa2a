import { createHash } from 'node:crypto';
import { InputError } from '../../errors/input-error';
import { parseName } from './cells';
import type { Fields } from './fields';
import type { Mapped } from './formats/format';
import { isComparison } from './preferences';
import type { Asked } from './whole-request';

const DECISION_LOG = 'signalbox.decision-log/v1';
export const DATASET_FORMAT = 'signalbox.dataset/v1';

export function isOwnFormat(format: unknown): boolean {
  if (typeof format !== 'string' || !format.startsWith('signalbox.')) return false;
  if ([DECISION_LOG, DATASET_FORMAT].includes(format)) return true;
  throw new InputError(`this version of Signalbox cannot read the format "${format}": upgrade it`);
}

/** Of one answer's grades in a decision log, those of the highest precedence count: a caller's, then one of unnamed source. */
export function precedenceOf({ format }: Fields, { source }: Record<string, unknown>): number {
  if (format !== DECISION_LOG || source === undefined) return 0;
  return source === 'judge' ? -1 : 1;
}

interface Use {
  id: string;
  /** A digest of the whole request. */
  key: string;
  file: number;
  line: number;
}

/** Decides which rows are about the same request, and numbers the requests that have no id. */
export class RowIdentities {
  readonly #byId = new Map<string, Use>();
  readonly #byKey = new Map<string, Use>();
  /** What each stated id came to, for the rows that have only an id. */
  readonly #renamed = new Map<string, string>();
  #file = { number: 0, name: '' };
  #unnamed = 0;

  startFile(name: string): void {
    this.#file = { number: this.#file.number + 1, name };
  }

  /** Undefined for a row with neither a prompt nor an id. */
  identify(fields: Mapped, asked: Asked | undefined, line: number): string | undefined {
    const stated = parseName(fields.id, 'id');
    if (!asked && stated !== undefined) return this.#renamed.get(stated) ?? stated;
    const key = createHash('sha1')
      .update(JSON.stringify(asked?.request ?? '').replaceAll('\u00a0', ' '))
      .digest('base64');
    const use = { key, file: this.#file.number, line };
    const same = this.#byKey.get(key);
    // In the long and pairwise layouts one prompt spans several rows. In any layout it may span files.
    const spansRows = 'model' in fields || 'models' in fields || isComparison(fields);
    const joins = same && fields.format !== DECISION_LOG && (same.file !== use.file || (spansRows && !stated));
    const id = joins && !(stated && this.#byId.get(stated)?.key === key) ? same.id : this.#own(stated, use, fields);
    if (!same) this.#byKey.set(key, { ...use, id });
    if (stated !== undefined) this.#renamed.set(stated, id);
    return asked && id;
  }

  #own(stated: string | undefined, use: Omit<Use, 'id'>, { reworded }: Mapped): string {
    const id = stated ?? `row-${++this.#unnamed}`;
    const earlier = this.#byId.get(id);
    if (!earlier) this.#byId.set(id, { ...use, id });
    if (!earlier || earlier.key === use.key || reworded) return id;
    // Files that were made apart may each count from 1.
    if (earlier.file !== use.file) return this.#own(`${this.#file.name}:${id}`, use, {});
    if (stated === undefined) return this.#own(undefined, use, {});
    throw new InputError(`id "${id}" is already used on line ${earlier.line}, for a different prompt`);
  }
}
