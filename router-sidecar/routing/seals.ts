import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { Refusal } from '../values/refusal';
import { ExpiringMap } from '../state/memory/expiring-map';
import type { SharedState } from '../state/shared-state';
import { packTicket, type Ticket, unpackTicket } from '../values/ticket';

/** 96 bits, which cannot be guessed by asking. It is part of the format. */
const SEAL_BYTES = 12;
/** Above the longest id, of 142 characters. */
const MAX_ID_LENGTH = 256;
/** A bound on memory, far above any fleet. */
const MAX_KNOWN_ROUTERS = 20_000;
/** One small write a minute; a key is kept two such intervals longer than it is needed. */
const REPUBLISH_MS = 60_000;

export const unknownDecision = (why: string): Refusal => new Refusal('unknown_decision', why, { param: 'decision' });

/** Turns tickets into ids that cannot be forged. Each router has its own key, which it leaves in the store for the others. */
export class Seals {
  readonly #key = randomBytes(32);
  readonly #otherKeys: ExpiringMap<Buffer>;
  #published = { at: -Infinity, prefix: '' };

  constructor(private readonly state: SharedState) {
    this.#otherKeys = new ExpiringMap(state.clock, MAX_KNOWN_ROUTERS);
  }

  /** Keeps the key in the store for `lifeMs` beyond this router's last decision. */
  publish(prefix: string, lifeMs: number, force: boolean): void {
    const { clock, link, router } = this.state;
    if (!force && prefix === this.#published.prefix && clock.now() - this.#published.at < REPUBLISH_MS) return;
    this.#published = { at: clock.now(), prefix };
    void link.ask((store) =>
      store.putNotes([`${prefix}seal:${router}`], this.#key.toString('hex'), lifeMs + 2 * REPUBLISH_MS),
    );
  }

  seal(ticket: Ticket): string {
    const bytes = packTicket(ticket, SEAL_BYTES);
    sealOf(bytes.subarray(0, -SEAL_BYTES), this.#key).copy(bytes, bytes.length - SEAL_BYTES);
    return bytes.toString('base64url');
  }

  async open(id: string, prefix: string): Promise<Ticket> {
    const bytes = Buffer.from(id.slice(0, MAX_ID_LENGTH), 'base64url');
    const body = bytes.subarray(0, -SEAL_BYTES);
    // Decoding skips stray characters, so several strings would otherwise pass for one id.
    const ticket = bytes.toString('base64url') === id ? unpackTicket(body) : undefined;
    const key = ticket && (await this.#keyOf(ticket.router, prefix));
    if (key && timingSafeEqual(sealOf(body, key), bytes.subarray(-SEAL_BYTES))) return ticket;
    throw unknownDecision('no router of this policy made that decision: send the x-signalbox-decision value unchanged');
  }

  async #keyOf(router: string, prefix: string): Promise<Buffer | undefined> {
    if (router === this.state.router) return this.#key;
    const note = `${prefix}seal:${router}`;
    const known = this.#otherKeys.get(note);
    if (known) return known;
    const notes = await this.state.link.ask((store) => store.getNotes([note]));
    if (!notes) {
      const message =
        'that decision cannot be checked while Redis is not answering: try again, or ask the router that made it';
      throw new Refusal('not_ready', message, { retryAfterMs: 1000 });
    }
    if (!notes[0]) return undefined;
    const key = Buffer.from(notes[0], 'hex');
    this.#otherKeys.set(note, key, Infinity);
    return key;
  }
}

/** SHA-3 cannot be extended, so a key in front makes it a MAC. One call costs far less than an HMAC object. */
function sealOf(body: Buffer, key: Buffer): Buffer {
  return Buffer.from(hash('sha3-256', Buffer.concat([key, body]), 'hex').slice(0, 2 * SEAL_BYTES), 'hex');
}
