// One call to one pod, from the first byte sent to the last byte relayed.
import type { Dispatcher } from 'undici';
import { messageOf } from '../../errors/input-error';
import type { Adaptation } from '../apis/adaptation';
import { addressOf } from '../apis/address';
import type { Call, Headers } from '../apis/call';
import { replyHeaders, upstreamHeaders } from '../apis/headers';
import { LIMITS } from '../apis/limits';
import { rewriteBody } from '../apis/rewrite-body';
import { faultOf, type UpstreamError } from '../apis/upstream-error';
import type { Outcome } from '../values/decision';
import type { Cancellation } from '../values/request';
import type { ReplySink } from './reply';
import { type Attempts, ReplyReader } from './reply-reader';
import { hadBeenUsed, LONGEST_TIMER_MS, type Pool } from './upstream';

/** A caller's request on its way through the router. */
export interface Exchange {
  call: Call;
  decision: Attempts;
  sink: ReplySink;
  cancellation: Cancellation;
}

/** Either the caller has been answered or has left, or nothing was sent and another attempt may follow. */
export type AttemptResult = { outcome: Outcome; error?: undefined } | { error: UpstreamError };

/** A closed connection shows itself within a round trip. This is a generous bound on one, not a measurement. */
const STALE_WITHIN_MS = 5000;
const ABANDONED = new Error('the attempt was abandoned');

export function callPod(exchange: Exchange, pool: Pool, adaptation: Adaptation): Promise<AttemptResult> {
  return new Promise((resolve, reject) => new PodCall(exchange, pool, adaptation, resolve, reject).send());
}

class PodCall implements Dispatcher.DispatchHandler {
  readonly #reader: ReplyReader;
  readonly #arrived: Buffer[] = [];
  #controller: Dispatcher.DispatchController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #phaseMs = 0;
  #timerEndsAtDeadline = false;
  #opened = false;
  #paused = false;
  #over = false;
  #sentAt = 0;
  /** The work on a compressed reply's chunks so far. */
  #inflating: Promise<void> | undefined;

  constructor(
    private readonly exchange: Exchange,
    private readonly pool: Pool,
    private readonly adaptation: Adaptation,
    private readonly resolve: (result: AttemptResult) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.#reader = new ReplyReader({ call: exchange.call, decision: exchange.decision, adaptation });
  }

  send(): void {
    const { decision, cancellation } = this.exchange;
    if (cancellation.cancelled) return this.#cancel();
    const call = this.adaptation.translated ?? this.exchange.call;
    const { target, endpoint, outputCap, priority } = decision;
    const body = rewriteBody(call, { backend: target.config, outputCap, priority, ...this.adaptation });
    const { origin, path } = addressOf(endpoint, call);
    const { firstToken, response } = this.pool.timeoutsMs;
    cancellation.onCancel = () => this.#cancel();
    this.#allow(call.body.stream ? firstToken : response);
    this.pool.agent.dispatch(
      { origin, path, method: 'POST', headers: upstreamHeaders(call, target, this.adaptation.keyHeader), body },
      this,
    );
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    this.#sentAt = performance.now();
    if (this.#over) controller.abort(ABANDONED);
  }

  onResponseStart(_controller: unknown, status: number, headers: Headers): void {
    if (status >= 200) this.#reader.begin(status, headers);
  }

  /** Chunks from one read of the socket are relayed together, before any further I/O, which saves writes and adds no wait. */
  onResponseData(_controller: unknown, chunk: Buffer): void {
    if (this.#reader.compressed) return this.#inflate(chunk);
    this.#arrived.push(chunk);
    if (!this.#reader.isStream) this.#relay();
    else if (this.#arrived.length === 1) queueMicrotask(() => this.#relay());
  }

  onResponseEnd(): void {
    this.#ended();
  }

  onResponseError(_controller: unknown, error: Error & { code?: string }): void {
    // A header that undici will not send came from the caller, and says nothing of the backend.
    if (error.code === 'UND_ERR_INVALID_ARG')
      return this.#ended({ kind: 'rejected', status: 400, message: error.message });
    const stale = this.#reader.status === 0 && hadBeenUsed(error) && performance.now() - this.#sentAt < STALE_WITHIN_MS;
    this.#ended({ ...faultOf(`the connection failed (${error.code ?? messageOf(error)})`), stale });
  }

  #ended(cause?: UpstreamError): void {
    this.#controller = undefined;
    this.#relay();
    if (this.#inflating) void this.#inflating.then(() => this.#finish(cause));
    else this.#finish(cause);
  }

  #inflate(chunk: Buffer): void {
    this.#inflating = Promise.resolve(this.#inflating)
      .then(async () => {
        if (this.#over) return;
        this.#arrived.push(await this.#reader.inflate(chunk));
        this.#relay();
      })
      .catch((error: unknown) => this.#finish(faultOf(`its reply cannot be inflated: ${messageOf(error)}`)));
  }

  #relay(): void {
    const chunks = this.#arrived.splice(0);
    if (this.#over || chunks.length === 0) return;
    try {
      const events = this.#reader.push(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
      if (this.#opened && !this.#paused) this.#awaitMore();
      if (events !== '') {
        this.#open();
        if (!this.exchange.sink.write(events) && this.#controller && !this.#paused) this.#pause(this.#controller);
      }
      if (this.#reader.broken) this.#finish();
    } catch (error) {
      this.#finish(faultOf(`its reply cannot be relayed: ${messageOf(error)}`));
    }
  }

  #open(): void {
    if (this.#opened) return;
    this.#opened = true;
    this.exchange.sink.open(replyHeaders(this.#reader.headers, this.exchange.decision));
    this.#awaitMore();
  }

  #pause(controller: Dispatcher.DispatchController): void {
    this.#paused = true;
    controller.pause();
    this.#allow(LIMITS.stalledReaderMs);
    this.exchange.sink.onDrain(() => {
      if (this.#over) return;
      this.#paused = false;
      this.#awaitMore();
      controller.resume();
    });
  }

  /** A model that is reasoning gets as long as it would for its first token. */
  #awaitMore(): void {
    const { idle, firstToken } = this.pool.timeoutsMs;
    const phaseMs = this.#reader.tally.working ? Math.max(idle, firstToken) : idle;
    if (phaseMs === this.#phaseMs && this.exchange.call.context.deadline === undefined) this.#timer?.refresh();
    else this.#allow(phaseMs);
  }

  /** Gives the current phase this long, or until the caller's deadline. */
  #allow(phaseMs: number): void {
    const untilDeadline = (this.exchange.call.context.deadline ?? Infinity) - Date.now();
    this.#timerEndsAtDeadline = untilDeadline < phaseMs;
    this.#phaseMs = phaseMs;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#timeOut(phaseMs), Math.min(phaseMs, untilDeadline, LONGEST_TIMER_MS));
  }

  #timeOut(phaseMs: number): void {
    // The backend has been at work all this time.
    const usage = this.#controller && this.#reader.usage();
    if (this.#timerEndsAtDeadline) {
      this.#finish({ kind: 'rejected', status: 504, message: "did not finish by the caller's deadline", usage });
    } else if (this.#paused) {
      this.#finish({ kind: 'rejected', status: 408, message: `the caller read nothing for ${phaseMs} ms` });
    } else
      this.#finish({
        ...faultOf(`sent no content for ${phaseMs} ms`, 504),
        usage: this.exchange.call.body.stream ? undefined : usage,
      });
  }

  #cancel(): void {
    const sent = this.#controller !== undefined;
    if (!this.#stop()) return;
    // Many clients hang up as soon as they have read the last event.
    const outcome = this.#reader.outcome(this.#reader.tally.finished ? 'completed' : 'cancelled');
    this.resolve({ outcome: sent ? outcome : { ...outcome, usage: { inputTokens: 0, outputTokens: 0 } } });
  }

  #finish(cause?: UpstreamError): void {
    if (!this.#stop()) return;
    // This runs in a socket's or a timer's callback, where an exception would leave the decision unsettled.
    try {
      const end = this.#reader.end(cause);
      if (end.error) return this.resolve(end);
      const remembering = this.#reader.remember();
      if (remembering) remembering.then(() => this.#deliver(end.rest, end.result)).catch(this.reject);
      else this.#deliver(end.rest, end.result);
    } catch (error) {
      this.reject(error);
    }
  }

  #deliver(rest: string, result: Outcome['result']): void {
    const { decision, sink } = this.exchange;
    const reader = this.#reader;
    const outcome = reader.outcome(result);
    // Settled first, so that the caller's next request finds the slot free.
    decision.settle(outcome);
    if (reader.isStream) {
      if (!this.#opened) sink.open(replyHeaders(reader.headers, decision));
      sink.end(rest);
    } else {
      const headers = replyHeaders(reader.headers, decision);
      sink.whole({ status: reader.status, headers, body: reader.body });
    }
    this.resolve({ outcome });
  }

  /** Closes the upstream request if it is still open. False if the attempt was already over. */
  #stop(): boolean {
    if (this.#over) return false;
    this.#over = true;
    clearTimeout(this.#timer);
    this.exchange.cancellation.onCancel = undefined;
    this.#controller?.abort(ABANDONED);
    return true;
  }
}
