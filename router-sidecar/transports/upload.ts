import { messageOf } from '../../errors/input-error';
import { Refusal } from '../values/refusal';
import type { Headers } from '../apis/call';
import { encodingOf, ENCODINGS, Inflater } from '../dispatch/inflate';
import { LIMITS } from '../apis/limits';
import { checkSize } from './api-routes';

let uploadingBytes = 0;

/** A request body that is still arriving, counted against its own limit and the process's. */
export class Upload {
  #chunks: Buffer[] = [];
  #size = 0;

  add(chunk: Buffer): void {
    checkSize(this.#size + chunk.length);
    // Ordinary requests are let in however many large ones are arriving.
    if (uploadingBytes > LIMITS.uploadingBytes && this.#size + chunk.length > LIMITS.smallRequestBytes) {
      throw new Refusal('capacity_exhausted', 'Too many large requests are arriving at once.', { retryAfterMs: 1000 });
    }
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    uploadingBytes += chunk.length;
  }

  /** The whole body, as it was before any compression. The limits apply to that too. */
  take(headers: Headers): Buffer | Promise<Buffer> {
    const encoding = encodingOf(headers);
    return encoding ? this.#inflate(encoding) : this.#join();
  }

  async #inflate(encoding: string): Promise<Buffer> {
    const compressed = this.#join();
    const plain = new Upload();
    try {
      if (!ENCODINGS.includes(encoding)) throw new Error(`the router reads ${ENCODINGS.join(', ')}`);
      await new Inflater(encoding, (piece) => plain.add(piece)).end(compressed);
      return plain.#join();
    } catch (error) {
      plain.discard();
      if (error instanceof Refusal) throw error;
      const message = `The body cannot be read as ${encoding.slice(0, 40)}: ${messageOf(error)}.`;
      throw new Refusal('invalid_request', message, { param: 'content-encoding' });
    }
  }

  #join(): Buffer {
    const body = this.#chunks.length === 1 ? this.#chunks[0] : Buffer.concat(this.#chunks, this.#size);
    this.discard();
    return body;
  }

  discard(): void {
    uploadingBytes -= this.#size;
    this.#chunks = [];
    this.#size = 0;
  }
}
