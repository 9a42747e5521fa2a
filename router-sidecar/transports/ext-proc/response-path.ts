// The second half of a gateway's stream: follow the reply, settle the decision, and fail over while that is possible.
import { messageOf } from '../../../errors/input-error';
import type { HeaderMutation } from '../../../proto/generated/envoy/service/ext_proc/v3/HeaderMutation';
import { learnAdaptations } from '../../apis/adaptation';
import type { Headers } from '../../apis/call';
import { failureEvents } from '../../apis/dialect';
import { replyHeaders } from '../../apis/headers';
import { LIMITS } from '../../apis/limits';
import { errorBodyFor, errorCodeOf, faultOf, readUpstreamError, type UpstreamError } from '../../apis/upstream-error';
import type { CallSpan } from '../../dispatch/call-observer';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { holdsData, keepAliveFor, relayKeptAlive } from '../../dispatch/keep-alive';
import { revealRefusal } from '../../dispatch/late-refusal';
import { NO_USAGE, relay } from '../../dispatch/relay';
import { CollectingSink, type ReplySink } from '../../dispatch/reply';
import { ReplyReader, type ReplySource } from '../../dispatch/reply-reader';
import type { Decision, Outcome } from '../../values/decision';
import type { Cancellation } from '../../values/request';
import {
  type EnvoyRequest,
  headersOf,
  immediateResponse,
  mutation,
  type Send,
  sendStreamed,
  servedEndpoint,
} from './envoy-messages';

export type BodyMode = NonNullable<EnvoyRequest['protocolConfig']>['responseBodyMode'];

interface Setting {
  source: ReplySource & { decision: Decision };

  span: CallSpan | undefined;
  mode: BodyMode;
  cancellation: Cancellation;
  dispatcher: Dispatcher;
  send: Send;
}

export class ResponsePath {
  /** Whether the gateway has been told where to send the request. */
  sent = false;

  readonly #reader: ReplyReader;
  #servedBy: string | undefined;
  /** In full duplex the answer to the headers waits for the first content, which keeps failover open. */
  #heldHeaders: HeaderMutation | undefined;
  /** Whether the caller has seen the status line. */
  #committed = false;
  #over = false;
  #keepAlive: NodeJS.Timeout | undefined;

  constructor(private readonly setting: Setting) {
    this.#reader = new ReplyReader(setting.source);
  }

  async receive(message: EnvoyRequest): Promise<void> {
    if (this.#over) return this.#dropLate(message);
    this.#servedBy ??= servedEndpoint(message);
    const { responseHeaders, responseBody } = message;
    if (responseHeaders) await this.#begin(headersOf(responseHeaders), responseHeaders.endOfStream);
    else if (responseBody) await this.#read(responseBody.body, responseBody.endOfStream);
    else await this.#finish('', true);
  }

  /**
   * The gateway has fixed the body for one model and cannot retry it on another, so the router makes the
   * remaining attempts itself and hands over the whole answer at once.
   */
  async failOver(error: UpstreamError): Promise<void> {
    const { source, span, cancellation, dispatcher, send } = this.setting;
    this.#stop();
    const sink = new CollectingSink();
    const exchange = { ...source, sink, cancellation };
    const first = { adaptation: source.adaptation, error };
    // After a keep-alive the status line has gone, and the answer must follow it as a stream.
    const outcome = await (this.#committed
      ? relayKeptAlive(
          { ...exchange, sink: this.#streamSink() },
          dispatcher.upstream,
          first,
          replyHeaders({}, source.decision),
        )
      : relay(exchange, dispatcher.upstream, first));
    span?.end(source.decision, outcome);
    if (sink.reply) send(immediateResponse(sink.reply));
  }

  /** The gateway ended the stream: the caller left, or there was no body to show. */
  close(): void {
    if (this.#over) return;
    const { mode, source } = this.setting;
    const reader = this.#reader;
    if (!this.sent) return this.#settle({ result: 'cancelled', usage: NO_USAGE });
    if (mode !== 'NONE' || reader.status === 0) {
      return this.#settle(reader.outcome(reader.tally.finished ? 'completed' : 'cancelled'));
    }
    if (reader.status >= 300) return this.#settle({ result: 'rejected', usage: NO_USAGE });
    reader.tally.outputTokens = Math.round(source.decision.forecast.outputTokens);
    this.#settle(reader.outcome('completed'));
  }

  async #begin(headers: Headers, ends: boolean): Promise<void> {
    const { source, mode, send } = this.setting;
    const status = Number(headers[':status']);
    this.#reader.begin(status, headers);
    const commits = mode === 'STREAMED' || mode === 'NONE';
    if (ends || (commits && status >= 300)) {
      const error = readUpstreamError(status, headers, '', source.call);
      if (ends || error.kind !== 'refused') return this.failOver(error);
      // The reason is in a body that this mode shows too late. Ask again, so that another form or backend can be tried.
      if (source.adaptation.translated || source.decision.ranking().length > 1)
        return this.failOver({ ...error, stale: true });
    }
    const shown = replyHeaders(mode === 'NONE' ? headers : this.#reader.headers, source.decision);
    const added = Object.fromEntries(Object.entries(shown).filter(([name]) => name.startsWith('x-signalbox-')));
    // CORS headers here are the gateway's own.
    const hidden = Object.keys(headers).filter((name) => !(name in shown) && !/^(:|access-control-)/.test(name));
    const headerMutation = mutation(added, hidden);
    this.#committed = commits;
    if (mode !== 'FULL_DUPLEX_STREAMED') return send({ responseHeaders: { response: { headerMutation } } });
    this.#heldHeaders = headerMutation;
    // Only in full duplex can the router send a chunk of its own.
    const beat = (): void => this.#forward(Buffer.from(keepAliveFor(source.call, this.#reader.started)), false);
    if (this.#reader.isStream) this.#keepAlive = setInterval(beat, LIMITS.silenceMs);
  }

  async #read(chunk: Buffer, ends: boolean): Promise<void> {
    const reader = this.#reader;
    let events: string;
    try {
      events = reader.push(reader.compressed ? await reader.inflate(chunk) : chunk);
    } catch (error) {
      return this.#finish('', false, faultOf(`its reply cannot be relayed: ${messageOf(error)}`));
    }
    if (holdsData(events)) this.#keepAlive?.refresh();
    if (ends || reader.broken || this.setting.mode === 'BUFFERED') await this.#finish(events, false);
    else this.#forward(Buffer.from(events, 'latin1'), false);
  }

  async #finish(events: string, endsWithTrailers: boolean, cause?: UpstreamError): Promise<void> {
    const { source, mode, send, dispatcher } = this.setting;
    const reader = this.#reader;
    const end = reader.end(cause);
    let body: Buffer;
    if (!end.error) {
      await reader.remember();
      this.#settle(reader.outcome(end.result));
      body = reader.isStream ? Buffer.from(events + end.rest, 'latin1') : reader.body;
    } else if (this.#committed && mode !== 'FULL_DUPLEX_STREAMED') {
      const error = await revealRefusal(source, dispatcher.upstream, end.error);
      this.#settle({ result: error.kind === 'fault' ? 'failed' : 'rejected', usage: error.usage ?? NO_USAGE });
      const { dialect } = source.call;
      body = Buffer.from(
        reader.isStream
          ? failureEvents(dialect, { ...error, code: errorCodeOf(error) })
          : errorBodyFor(dialect, error, source.decision.target.config.name),
      );
    } else return this.failOver(end.error);

    if (!endsWithTrailers || mode === 'FULL_DUPLEX_STREAMED') this.#forward(body, !endsWithTrailers);
    if (endsWithTrailers) send({ responseTrailers: {} });
  }

  /** Outside full duplex the gateway waits for an answer to every chunk, even those after an error event. */
  #dropLate({ responseBody, responseTrailers }: EnvoyRequest): void {
    if (responseTrailers) this.setting.send({ responseTrailers: {} });
    else if (responseBody && this.setting.mode === 'STREAMED') this.#forward(Buffer.alloc(0), false);
  }

  #forward(body: Buffer, ends: boolean): void {
    const { mode, send } = this.setting;
    if (mode !== 'FULL_DUPLEX_STREAMED') return send({ responseBody: { response: { bodyMutation: { body } } } });
    if (this.#heldHeaders && (body.length > 0 || ends)) {
      send({ responseHeaders: { response: { headerMutation: this.#heldHeaders } } });
      this.#heldHeaders = undefined;
      this.#committed = true;
    }
    sendStreamed(send, 'responseBody', body, ends);
  }

  #streamSink(): ReplySink {
    const forward = (events: string, ends: boolean): true => (this.#forward(Buffer.from(events, 'latin1'), ends), true);
    const unused = (): void => undefined;
    return {
      write: (events) => forward(events, false),
      end: (events) => forward(events, true),
      open: unused,
      whole: unused,
      onDrain: unused,
    };
  }

  #stop(): void {
    this.#over = true;
    clearInterval(this.#keepAlive);
  }

  #settle(outcome: Outcome): void {
    const { source, span } = this.setting;
    this.#stop();
    if (outcome.result === 'completed') learnAdaptations(source.call, source.adaptation, source.decision.target);
    source.decision.settle({ ...outcome, servedBy: this.#servedBy });
    span?.end(source.decision, outcome);
  }
}
