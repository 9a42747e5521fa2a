// Undoes a body's content-encoding, a chunk at a time.
import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import type { Headers } from '../apis/call';
import { headerValue } from '../apis/headers';

/** Node has zstd from 22.15. */
const { createZstdDecompress } = zlib as { createZstdDecompress?: () => Transform };

export const DECODERS = new Map<string, () => Transform>([
  ['gzip', zlib.createUnzip],
  ['x-gzip', zlib.createUnzip],
  ['deflate', zlib.createUnzip],
  ['br', zlib.createBrotliDecompress],
  ...(createZstdDecompress ? [['zstd', createZstdDecompress] as const] : []),
]);

export const ENCODINGS = [...DECODERS.keys()];

/** Undefined for a body that is not compressed. */
export function encodingOf(headers: Headers): string | undefined {
  const encoding = headerValue(headers, 'content-encoding')?.trim().toLowerCase();
  return encoding && encoding !== 'identity' ? encoding : undefined;
}

/** `take` gets the plain bytes in small pieces, and throws to stop a body that grows too large. */
export class Inflater {
  readonly #stream: Transform;
  readonly #failed: Promise<never>;

  constructor(encoding: string, take: (piece: Buffer) => void) {
    const stream = (this.#stream = DECODERS.get(encoding)!());
    this.#failed = new Promise((_, reject) => stream.on('error', reject));
    this.#failed.catch(() => undefined);
    stream.on('data', (piece: Buffer) => {
      try {
        if (!stream.destroyed) take(piece);
      } catch (error) {
        stream.destroy(error as Error);
      }
    });
  }

  /** Resolves when all that this chunk holds has been taken. */
  push(chunk: Buffer): Promise<void> {
    return Promise.race([
      this.#failed,
      new Promise<void>((resolve) => this.#stream.write(chunk, () => setImmediate(resolve))),
    ]);
  }

  /** Rejects if the body was cut short. */
  end(last: Buffer): Promise<void> {
    return Promise.race([this.#failed, new Promise<void>((resolve) => this.#stream.once('end', resolve).end(last))]);
  }
}
