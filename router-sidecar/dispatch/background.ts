// A background response is paid for once, when a fetch first shows that it has ended.
import type { Call, Headers } from '../apis/call';
import { ownershipKey } from '../apis/conversation-keys';
import { emptyTally, type Tally } from '../apis/dialect';
import { responses } from '../apis/dialects';
import { parseObject } from '../apis/json/value';
import { LIMITS } from '../apis/limits';
import { StreamReader } from '../apis/stream-reader';
import type { RoutingCore } from '../routing/routing-core';
import { DECODERS, encodingOf } from './inflate';

/** Defined when the job goes on after this reply, as it does even if the caller hangs up. */
export function pendingKey({ body, owner }: Call, { running, replyId }: Tally): string | undefined {
  return running && replyId && body.background === true ? ownershipKey(owner, replyId) : undefined;
}

/** Reads a fetched response on its way to the caller. */
export class FetchedResponse {
  readonly #tally = emptyTally();
  readonly #events = new StreamReader(responses, this.#tally, { hideUsage: false, readAll: false });

  constructor(
    private readonly core: RoutingCore,
    private readonly key: string,
  ) {}

  async readWhole(bytes: Buffer, headers: Headers): Promise<void> {
    const decoder = DECODERS.get(encodingOf(headers) ?? '');
    const plain = decoder ? await readWhole(decoder().end(bytes)) : bytes;
    responses.readReply(parseObject(plain.toString()) ?? {}, this.#tally);
    await this.#collect();
  }

  /** Call it before the chunk is passed on, since many clients hang up at the last event. */
  async readEvents(chunk: Buffer): Promise<void> {
    this.#events.push(chunk);
    await this.#collect();
  }

  /** A job that ends without counts, as a cancelled one may, is left to be charged at its forecast. */
  async #collect(): Promise<void> {
    const { running, inputTokens, outputTokens, cache, serviceTier, durationMs, text, toolCallIds } = this.#tally;
    if (running || inputTokens === undefined || outputTokens === undefined) return;
    const result = text !== '' || toolCallIds.length > 0 ? 'completed' : 'cancelled';
    await this.core.collect(
      this.key,
      { result, usage: { inputTokens, outputTokens, serviceTier, ...cache } },
      { durationMs },
    );
  }
}

export async function readWhole(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > LIMITS.replyBytes) throw new Error(`it sent over ${LIMITS.replyBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
