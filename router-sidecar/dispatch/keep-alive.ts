// Keeps a silent stream open through load balancers, many of which cut a connection after 60 s without a byte.
import type { Outcome } from '../values/decision';
import type { Call, Headers } from '../apis/call';
import { isCodexStream } from '../apis/codex';
import { failureEvents } from '../apis/dialect';
import { replyHeaders } from '../apis/headers';
import { objectOf, parseObject, stringOf } from '../apis/json/value';
import { LIMITS } from '../apis/limits';
import type { Exchange } from './pod-call';
import { type FailedAttempt, relay } from './relay';
import type { Reply, ReplySink } from './reply';
import { encodeBytes } from '../apis/stream-reader';
import type { Upstream } from './upstream';

/** A comment, which every reader of server-sent events skips. */
const COMMENT = ': keep-alive\n\n';

/** Whether these events hold more than comments. */
export const holdsData = (events: string): boolean => /^data:/m.test(events);

export function keepAliveFor(call: Call, hasSentEvents: boolean): string {
  const mayLead = !call.dialect.hasFixedFirstEvent || isCodexStream(call);
  return ((hasSentEvents || mayLead) && call.dialect.keepAliveEvent) || COMMENT;
}

/** An error reply as the last events of a stream. */
function eventsFor({ dialect }: Call, { status, body }: Reply): string {
  const { code, message } = objectOf(parseObject(body.toString())?.error);
  return failureEvents(dialect, {
    status: status < 400 ? 502 : status,
    code: stringOf(code) || 'upstream_error',
    message: stringOf(message) || 'The backend did not answer with a stream.',
  });
}

/** An overflow in the only form on which Codex shortens its history. Undefined for any other reply or caller. */
export function overflowForCodex(call: Call, reply: Reply): Reply | undefined {
  if (reply.status < 400 || !isCodexStream(call) || !call.dialect.overflowSign.test(reply.body.toString()))
    return undefined;
  return {
    status: 200,
    headers: { ...reply.headers, 'content-type': 'text/event-stream' },
    body: eventsFor(call, reply),
  };
}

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

/** The first keep-alive gives up the status line, but not failover: nothing of an answer has been sent yet. */
class KeptAliveSink implements ReplySink {
  readonly #sink: ReplySink;
  readonly #timer = setInterval(() => this.#beat(), LIMITS.silenceMs);
  #hasSentEvents = false;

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
    if (holdsData(events)) {
      this.#hasSentEvents = true;
      this.#timer.refresh();
    }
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
    const { call } = this.exchange;
    if (this.shown) this.#sink.end(encodeBytes(eventsFor(call, reply)));
    else this.#sink.whole(overflowForCodex(call, reply) ?? reply);
  }

  #beat(): void {
    const { call, decision, cancellation } = this.exchange;
    if (cancellation.cancelled) return;
    if (!this.shown)
      this.open(replyHeaders({ 'content-type': 'text/event-stream', 'cache-control': 'no-cache' }, decision));
    this.#sink.write(keepAliveFor(call, this.#hasSentEvents));
  }
}
