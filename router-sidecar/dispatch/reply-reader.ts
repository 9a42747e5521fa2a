// Reads one backend's reply, whether the router or a gateway carries the bytes.
import { type Adaptation, learnFromReply } from '../apis/adaptation';
import type { Call, Headers } from '../apis/call';
import { keysToRemember, OWNERSHIP_MS, ownershipKey } from '../apis/conversation-keys';
import { type ApiError, choseSilence, emptyTally, failureEvents, type Tally } from '../apis/dialect';
import { estimateTokens } from '../apis/estimate-tokens';
import { headerValue, isEventStream } from '../apis/headers';
import { objectOf, parseObject, stringOf } from '../apis/json/value';
import { LIMITS } from '../apis/limits';
import { encodeBytes, StreamReader } from '../apis/stream-reader';
import type { TokenCounts } from '../apis/translate/answer';
import { TranslatedReply } from '../apis/translate/translated-reply';
import { errorCodeOf, faultOf, readUpstreamError, redact, type UpstreamError } from '../apis/upstream-error';
import type { Decision, Outcome, Usage } from '../values/decision';
import { limitsAt } from '../values/output-limits';
import { pendingKey } from './background';
import { encodingOf, ENCODINGS, Inflater } from './inflate';

/** What the relay needs of a decision. */
export type Attempts = Pick<
  Decision,
  | ('id' | 'target' | 'endpoint' | 'forecast' | 'outputCap' | 'priority' | 'shadowChoice' | 'wantsAnswer')
  | ('failOver' | 'firstToken' | 'remember' | 'nameReply' | 'settle')
>;

export interface ReplySource {
  call: Call;
  decision: Attempts;
  adaptation: Adaptation;
}

/** How a reply ended: as a failure that the caller has not seen, or with its last bytes and its result. */
export type ReplyEnd = { error: UpstreamError } | { error?: undefined; rest: string; result: Outcome['result'] };

const TOO_LARGE = `sent over ${LIMITS.replyBytes} bytes`;

/** Ends a chat stream as its cap should have. */
const cutOffEvent = (index: number): string =>
  `data: {"object":"chat.completion.chunk","choices":[{"index":${index},"delta":{},"finish_reason":"length"}]}\n\n`;

export class ReplyReader {
  readonly tally: Tally;
  status = 0;
  headers: Headers = {};

  #stream: StreamReader | undefined;
  #chunks: Buffer[] = [];
  #size = 0;
  #inflater: Inflater | undefined;
  #inflated: Buffer[] = [];
  #inflatedSize = 0;
  /** Whether a whole reply has been parsed. */
  #read = false;
  readonly #translated: TranslatedReply | undefined;
  #isCutOff = false;
  #rememberedFacts = -1;
  #namedReply: string | undefined;
  #remembered: Set<string> | undefined;
  #remembering: Promise<unknown> | undefined;

  constructor(private readonly source: ReplySource) {
    this.tally = emptyTally(source.call.request.answers);
    if (source.decision.wantsAnswer) this.tally.toolCalls = new Map();
    const { translated } = source.adaptation;
    if (!translated) return;
    const usage = (): TokenCounts => ({ ...this.usage(), reasoningTokens: this.tally.reasoningTokens });
    this.#translated = new TranslatedReply(source.call.dialect, translated.translation, usage);
  }

  /** Whether this is a stream whose first content has been let through. */
  get started(): boolean {
    return this.#stream?.started === true;
  }

  get isStream(): boolean {
    return this.#stream !== undefined;
  }

  /** Whether an error event, or the end of the budget, has made the rest of the stream worthless. */
  get broken(): boolean {
    return this.#isCutOff || this.#stream?.error !== undefined || this.#translated?.failure !== undefined;
  }

  /** The whole body of a reply that is not a stream. */
  get body(): Buffer {
    if (this.#chunks.length !== 1) this.#chunks = [Buffer.concat(this.#chunks)];
    return this.#chunks[0];
  }

  begin(status: number, headers: Headers): void {
    const { decision, adaptation } = this.source;
    const { addUsage: hideUsage, translated: call = this.source.call } = adaptation;
    this.status = status;
    this.headers = headers;
    // A backend may compress against the request's wish. The caller gets the plain bytes.
    const encoding = encodingOf(headers);
    if (encoding && ENCODINGS.includes(encoding)) {
      this.headers = Object.fromEntries(Object.entries(headers).filter(([name]) => name !== 'content-encoding'));
      this.#inflater = new Inflater(encoding, (piece) => {
        if ((this.#inflatedSize += piece.length) > LIMITS.replyBytes) throw new Error(TOO_LARGE);
        this.#inflated.push(piece);
      });
    }
    if (status < 300 && isEventStream(headers) && !encodingOf(this.headers)) {
      const readAll = decision.wantsAnswer || decision.outputCap !== undefined;
      this.#stream = new StreamReader(call.dialect, this.tally, { hideUsage, readAll });
    }
  }

  /** Whether chunks must pass through `inflate`, one at a time, on their way to `push`. */
  get compressed(): boolean {
    return this.#inflater !== undefined;
  }

  async inflate(chunk: Buffer): Promise<Buffer> {
    await this.#inflater?.push(chunk);
    this.#inflatedSize = 0;
    return Buffer.concat(this.#inflated.splice(0));
  }

  /** Gives the events that are ready for the caller, as latin1 text. */
  push(chunk: Buffer): string {
    if (!this.#stream) {
      if ((this.#size += chunk.length) > LIMITS.replyBytes) throw new Error(TOO_LARGE);
      this.#chunks.push(chunk);
      return '';
    }
    const wasStarted = this.#stream.started;
    const read = this.#stream.push(chunk) + this.#enforceCap(this.#stream);
    const events = this.#translated ? this.#translated.push(read) : read;
    if (this.#stream.started) {
      if (!wasStarted) this.source.decision.firstToken();
      void this.remember();
    }
    return events;
  }

  /** `cause` says why the reply stopped, when the backend did not end it itself. */
  end(cause?: UpstreamError): ReplyEnd {
    const stream = this.#stream;
    if (!stream) return cause ? { error: cause } : this.#endWhole();

    const { call, decision } = this.source;
    const { key } = decision.target;
    const translated = this.#translated;
    let rest = stream.end();
    if (translated) {
      rest = translated.push(rest);
      if (stream.started && this.tally.finished && !stream.error) rest += translated.end();
      if (translated.failure) {
        const error = this.#untranslatable(translated.failure);
        return translated.started ? { rest: rest + this.#errorEvent(error), result: 'rejected' } : { error };
      }
    }
    if (stream.error) {
      const error = readUpstreamError(200, {}, redact(stream.error.data, key), call);
      if (!stream.started) return { error: { ...error, brokenOff: error.kind === 'fault' } };
      const event = translated ? this.#errorEvent(error) : this.#passError(error, redact(stream.error.event, key));
      return { rest: rest + event, result: error.kind === 'fault' ? 'failed' : 'rejected' };
    }
    if (this.tally.finished) return stream.started ? { rest, result: 'completed' } : this.#empty();

    // The SDKs take a stream that simply stops for a complete answer.
    const error = cause ?? faultOf('closed the stream before the answer was complete');
    if (!stream.started) return { error: { ...error, brokenOff: error.status === 502 } };
    return { rest: rest + this.#errorEvent(error), result: error.kind === 'fault' ? 'failed' : 'cancelled' };
  }

  /** Binds the conversation to this backend. Wait for it before the reply ends: the next turn may go to another router. */
  remember(): Promise<unknown> | undefined {
    const { call, decision } = this.source;
    const seen = this.#translated?.tally ?? this.tally;
    const facts = seen.toolCallIds.length + (seen.marks?.length ?? 0) + (seen.replyId ? 1 : 0);
    if (facts === this.#rememberedFacts) return this.#remembering;
    this.#rememberedFacts = facts;
    const keys = keysToRemember(call, seen).filter((key) => !this.#remembered?.has(key));
    for (const key of keys) (this.#remembered ??= new Set()).add(key);
    if (keys.length > 0) this.#note(decision.remember(keys));
    if (seen.replyId && seen.replyId !== this.#namedReply) {
      this.#namedReply = seen.replyId;
      this.#note(decision.nameReply(seen.replyId));
      if (seen.kept) this.#note(decision.remember([ownershipKey(call.owner, seen.replyId)], OWNERSHIP_MS));
    }
    return this.#remembering;
  }

  outcome(result: Outcome['result']): Outcome {
    const { text, toolCalls, cutOff } = this.tally;
    if (result === 'completed') this.#learn();
    const usage = this.usage();
    const pending = pendingKey(this.source.call, this.tally);
    if (pending) return { result, usage, pending };
    // A reply in an encoding that the router lacks was passed on unread.
    if (!toolCalls || !(this.#read || this.#stream)) return { result, usage };
    return { result, usage, answer: text, toolCalls: [...toolCalls.values()], cutOff };
  }

  /** The backend's counts, or else estimates. */
  usage(): Usage {
    const { inputTokens = this.source.call.request.inputTokens, outputTokens, cache, serviceTier } = this.tally;
    const usage = { inputTokens, outputTokens: outputTokens ?? this.#estimateOutputTokens() };
    return Object.assign(usage, cache, serviceTier && { serviceTier });
  }

  #learn(): void {
    const { call, decision } = this.source;
    const { maxOutputTokens = Infinity } = limitsAt(call.request, decision.target.config);
    learnFromReply(this.tally, Math.min(maxOutputTokens, decision.outputCap ?? Infinity), decision.target);
  }

  /** Stops a server that ignores the budget's cap. The count is an estimate, so it must be well past the cap. */
  #enforceCap(stream: StreamReader): string {
    const { call, decision, adaptation } = this.source;
    const { dialect } = adaptation.translated ?? call;
    const { answers, finished } = this.tally;
    // Only chat streams can be ended without their whole text.
    if (decision.outputCap === undefined || finished || !dialect.usageOnRequest) return '';
    if (stream.leastOutputTokens <= answers * (1.25 * decision.outputCap + 16)) return '';
    this.#isCutOff = true;
    return stream.endWith(
      `${Array.from({ length: answers }, (_, index) => cutOffEvent(index)).join('')}data: [DONE]\n\n`,
    );
  }

  /** A lost note costs at most a change of model or a grade, which is no reason to fail the answer. */
  #note(writing: Promise<void> | undefined): void {
    if (writing) this.#remembering = Promise.allSettled([this.#remembering, writing]);
  }

  #estimateOutputTokens(): number {
    const { call, decision } = this.source;
    if (this.#stream) return this.#stream.estimateOutputTokens();
    if (this.#read) return estimateTokens(this.tally.text);
    if (this.status >= 300 || (this.status === 0 && call.body.stream === true)) return 0;
    // The answer was written out of sight, and a provider bills it whether or not anybody waited.
    return Math.round(decision.forecast.outputTokens);
  }

  #endWhole(): ReplyEnd {
    const { call, decision } = this.source;
    const translated = this.#translated;
    // An encoding that the router lacks is passed on unread, and so are embeddings that vLLM sends as bytes.
    const isBytes = call.dialect.mayReplyInBytes && headerValue(this.headers, 'content-type')?.includes('octet-stream');
    if (this.status < 300 && (isBytes || encodingOf(this.headers)) && !translated)
      return { rest: '', result: 'completed' };
    const text = this.body.toString();
    const reply = this.status < 300 ? parseObject(text) : undefined;
    if (!reply || reply.error || reply.object === 'error') {
      return { error: readUpstreamError(this.status, this.headers, redact(text, decision.target.key), call) };
    }
    this.#read = true;
    const { dialect } = this.source.adaptation.translated ?? call;
    if (!dialect.readReply(reply, this.tally) && !choseSilence(this.tally)) return this.#empty();
    if (translated) this.#chunks = [Buffer.from(translated.whole(reply))];
    return translated?.failure
      ? { error: this.#untranslatable(translated.failure) }
      : { rest: '', result: 'completed' };
  }

  #errorEvent(error: UpstreamError): string {
    return encodeBytes(failureEvents(this.source.call.dialect, this.#apiError(error)));
  }

  /** The backend's own error event, with whatever else an agent needs to act on it. */
  #passError(error: UpstreamError, event: string): string {
    const { dialect } = this.source.call;
    if (error.kind === 'overflow' && !dialect.overflowSign.test(event)) return this.#errorEvent(error);
    if (!dialect.failedEvent || event.includes('response.failed')) return event;
    // The event that was just read already has its number.
    const { after = 0, ...failure } = this.#apiError(error);
    return event + encodeBytes(dialect.failedEvent({ ...failure, after: after - 1 }));
  }

  #apiError(error: UpstreamError): ApiError {
    const { kind, status, message, body = '' } = error;
    const payload = objectOf(parseObject(body));
    const ownCode = this.#translated ? '' : stringOf(objectOf(payload.error ?? payload).code);
    const code = (kind !== 'overflow' && ownCode) || errorCodeOf(error);
    const { sequence: after, replyId } = this.#translated?.tally ?? this.tally;
    return { status, code, message: `Backend ${this.source.decision.target.config.name}: ${message}`, after, replyId };
  }

  /** A model's slip, such as broken arguments, which says nothing of the pod. */
  #untranslatable(failure: string): UpstreamError {
    return {
      kind: 'declined',
      status: 502,
      message: `its reply cannot be translated: ${failure}`,
      usage: this.usage(),
    };
  }

  /** It does not count against the pod, since a prompt can bring it about. */
  #empty(): ReplyEnd {
    const usage = this.tally.inputTokens === undefined ? undefined : this.usage();
    return { error: { kind: 'declined', status: 502, message: 'answered 200 with no output', usage } };
  }
}
