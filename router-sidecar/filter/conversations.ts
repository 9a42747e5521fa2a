import { digest } from '../state/digest';
import { ExpiringMap } from '../state/memory/expiring-map';
import type { SharedState } from '../state/shared-state';

const BINDING_MS = 3_600_000;
const MAX_LOCAL_BINDINGS = 20_000;
const MAX_KEYS = 32;

/** The pod matters too: it may hold the stored responses of the conversation. */
export interface Binding {
  backend: string;
  address: string;
}

/** Which backend each conversation is on, across the fleet. The local copy serves while the store is away. */
export class Conversations {
  readonly #local: ExpiringMap<string>;

  constructor(private readonly state: SharedState) {
    this.#local = new ExpiringMap(state.clock, MAX_LOCAL_BINDINGS);
  }

  async bind(prefix: string, keys: string[], { backend, address }: Binding): Promise<void> {
    if (keys.length === 0) return;
    const notes = notesOf(prefix, keys);
    const value = `${backend} ${address}`;
    for (const note of notes) this.#local.set(note, value, BINDING_MS);
    await this.state.link.ask((store) => store.putNotes(notes, value, BINDING_MS));
  }

  /** The binding of the first key that is known. */
  async find(prefix: string, keys: string[]): Promise<Binding | undefined> {
    const notes = notesOf(prefix, keys);
    const stored = await this.state.link.ask((store) => store.getNotes(notes));
    const value = notes.map((note, index) => stored?.[index] ?? this.#local.get(note)).find(Boolean);
    if (!value) return undefined;
    const [backend, address] = value.split(' ');
    return { backend, address };
  }
}

function notesOf(prefix: string, keys: string[]): string[] {
  return keys.slice(0, MAX_KEYS).map((key) => `${prefix}conversation:${digest(key, 24)}`);
}
