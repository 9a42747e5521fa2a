import { digest } from '../state/digest';
import type { Notes } from '../state/notes';
import type { Binding } from '../values/binding';

/** Providers keep a prompt's cache for an hour at most, and tool calls are answered sooner. */
const BINDING_MS = 3_600_000;
/** Bounds one request's keys in the store. */
const MAX_KEYS = 32;

/** Which backend each conversation is on, across the fleet. */
export class Conversations {
  constructor(private readonly notes: Notes) {}

  async bind(prefix: string, keys: string[], binding: Binding, ttlMs = BINDING_MS): Promise<void> {
    const { backend, address, rolloutDraw } = binding;
    // Routers of earlier releases read only the first two.
    const note = rolloutDraw === undefined ? `${backend} ${address}` : `${backend} ${address} ${rolloutDraw}`;
    if (keys.length > 0) await this.notes.put(notesOf(prefix, keys), note, ttlMs);
  }

  /** The binding of the first key that is known. */
  async find(prefix: string, keys: string[]): Promise<Binding | undefined> {
    const value = await this.notes.find(notesOf(prefix, keys));
    if (!value) return undefined;
    const [backend, address, draw] = value.split(' ');
    return { backend, address, rolloutDraw: draw ? Number(draw) : undefined };
  }
}

function notesOf(prefix: string, keys: string[]): string[] {
  return keys.slice(0, MAX_KEYS).map((key) => `${prefix}conversation:${digest(key, 24)}`);
}
