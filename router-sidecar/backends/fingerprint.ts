import type { BackendConfig } from '../../crds/router-config';
import { digest } from '../state/digest';
import type { OpenRecord, SharedRecord } from '../state/shared-record';

/** A record that is never written would expire before what it guards. */
const RENEW_MS = 86_400_000;

/**
 * Stands for all that can change a backend's answers: its model, its prompt adaptor and its request overrides.
 *
 * Released state is stored under the model's name alone, and does not say which adaptor was in use. So the model's name
 * is the fingerprint of the first adaptor (or lack of one) that the fleet sees, and a record remembers which that was.
 */
export class Fingerprint {
  readonly value: string;
  readonly #model: string;
  readonly #whole: string;
  readonly #adaptorHash: number;
  /** How many routers have named the first adaptor, and the sum of their hashes. No released backend had overrides. */
  readonly #firstAdaptor: SharedRecord | undefined;
  #renewedAt = -Infinity;

  constructor(
    { name, model, promptAdaptor = {}, request: { body = {}, headers = {} } = {} }: BackendConfig,
    /** The model of the server's own backend. It differs for a LoRA adapter, whose answers change with it. */
    baseModel: string,
    open: OpenRecord,
  ) {
    this.#model = model;
    this.#whole = canonicalJson([model, baseModel, promptAdaptor, body, headers]);
    this.#adaptorHash = parseInt(digest(canonicalJson(promptAdaptor)), 16);
    const hasOverrides = baseModel !== model || Object.keys({ ...body, ...headers }).length > 0;
    this.#firstAdaptor = hasOverrides ? undefined : open(`adaptor:${name}:${digest(model)}`, { size: 2, large: true });
    this.value = this.#current();
  }

  /** True once the store has shown that the model's name stands for another adaptor. */
  get isOutdated(): boolean {
    return this.value !== this.#current();
  }

  /** Call it when the store has been read. */
  synced(now: number): void {
    const record = this.#firstAdaptor;
    if (record && record.values[1] < 0) return record.reject();
    if (!record || (record.weight > 0 && now - this.#renewedAt < RENEW_MS)) return;
    this.#renewedAt = now;
    record.add(record.weight > 0 ? new Float64Array(2) : Float64Array.of(1, this.#adaptorHash));
  }

  /** A spoilt record says nothing, as an empty one does. */
  #current(): string {
    const sums = this.#firstAdaptor?.values;
    return sums && (sums[1] < 0 || sums[1] === sums[0] * this.#adaptorHash) ? this.#model : this.#whole;
  }
}

/** The order of an object's fields depends on what wrote the manifest, and means nothing. */
function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_, field: unknown) =>
    typeof field === 'object' && field !== null && !Array.isArray(field)
      ? Object.fromEntries(Object.entries(field).sort(([a], [b]) => (a < b ? -1 : 1)))
      : field,
  );
}
