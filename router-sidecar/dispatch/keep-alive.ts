// Keeps a silent stream open through load balancers, many of which cut a connection after 60 s without a byte.
import type { Outcome } from '../values/decision';
import type { Headers } from '../apis/call';
import { replyHeaders } from '../apis/headers';
import { objectOf, parseObject, stringOf } from '../apis/json/value';
import { LIMITS } from '../apis/limits';
import type { Exchange } from './pod-call';
import { type FailedAttempt, relay } from './relay';
import type { Reply, ReplySink } from './reply';
import { encodeBytes } from '../apis/stream-reader';
import type { Upstream } from './upstream';

/** A comment, which every reader of server-sent events skips. */
export const KEEP_ALIVE = ': keep-alive\n\n';

/** `relay` for a streamed request. `shown` is the headers that a gateway has already sent, if it has. */
export async function relayKeptAlive(
  exchange: Exchange,
  upstream: Upstream,
  first?: FailedAttempt,
  shown?: Headers,
): Promise<Outcome> {
  const sink = new KeptAliveSink(exchange, shown);
  try {
    return await relay({ ...exchange, sink }, upstream, first);
  } finally {
    sink.stop();
  }
}

/** The first keep-alive gives up the status line, but not failover: no event has been sent yet. */
class KeptAliveSink implements ReplySink {
  readonly #sink: ReplySink;
  readonly #timer = setInterval(() => this.#beat(), LIMITS.silenceMs);

  constructor(
    private readonly exchange: Exchange,
    private shown: Headers | undefined,
  ) {
    this.#sink = exchange.sink;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  open(headers: Headers): void {
    if (!this.shown) return this.#sink.open((this.shown = headers));
    // The headers named an attempt that has since failed.
    for (const name of ['x-signalbox-backend', 'x-signalbox-decision']) {
      if (headers[name] !== this.shown[name]) this.#sink.write(`: ${name}: ${String(headers[name])}\n\n`);
    }
  }

  write(events: string): boolean {
    this.#timer.refresh();
    return this.#sink.write(events);
  }

  onDrain(resume: () => void): void {
    this.#sink.onDrain(resume);
  }

  end(events: string): void {
    this.stop();
    this.#sink.end(events);
  }

  whole(reply: Reply): void {
    this.stop();
    if (!this.shown) return this.#sink.whole(reply);
    const { code, message } = objectOf(parseObject(reply.body.toString())?.error);
    const event = this.exchange.call.dialect.errorEvent({
      status: reply.status < 400 ? 502 : reply.status,
      code: stringOf(code) || 'upstream_error',
      message: stringOf(message) || 'The backend did not answer with a stream.',
    });
    this.#sink.end(encodeBytes(event));
  }

  #beat(): void {
    const { decision, cancellation } = this.exchange;
    if (cancellation.cancelled) return;
    if (!this.shown)
      this.open(replyHeaders({ 'content-type': 'text/event-stream', 'cache-control': 'no-cache' }, decision));
    this.#sink.write(KEEP_ALIVE);
  }
}
