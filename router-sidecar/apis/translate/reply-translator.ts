// Turns one chat completion, streamed or whole, into a reply of the caller's API.
import { randomBytes } from 'node:crypto';
import { arrayOf, type JsonObject, objectOf, parseObject, stringOf } from '../json/value';
import { LIMITS } from '../limits';
import { dataOf, encodeBytes, splitEvents } from '../stream-reader';
import type { Ending, ReplyWriter, StreamEvent, TokenCounts } from './answer';
import { OWN_MARK } from './call-ids';
import { PartSequence } from './part-sequence';
import type { Translation } from './translation';

const REASONS = new Map<unknown, Ending['reason']>([
  ['length', 'length'],
  ['model_length', 'length'],
  ['content_filter', 'filter'],
]);
/** vLLM and OpenRouter end a generation that broke with these. */
const BROKEN = new Set<unknown>(['error', 'abort']);

/** Chunks of the answer have no name, or the default one. Servers put any text in their pings. */
const NAMED_EVENT = /^event: ?(?!message\s*$)\S/m;

export interface TranslatorOptions {
  /** The token counts so far, or estimates. */
  usage(): TokenCounts;
  /** Sees each event that is sent. */
  observe?(event: StreamEvent): void;
  id?: string;
  createdAt?: number;
}

/** Every method throws if the backend's reply cannot be expressed in the caller's API. */
export class ReplyTranslator {
  readonly #writer: ReplyWriter;
  readonly #parts: PartSequence;
  #events: StreamEvent[] = [];
  #ending: Omit<Ending, 'usage'> = { reason: 'stop' };
  #started = false;
  #finished = false;
  #bytes = 0;

  constructor(
    translation: Translation,
    private readonly options: TranslatorOptions,
  ) {
    const { id = OWN_MARK + randomBytes(12).toString('hex'), createdAt = Math.floor(Date.now() / 1000) } = options;
    this.#writer = translation.writer(id, createdAt);
    const emit = (events: StreamEvent[]): void => void this.#events.push(...events);
    this.#parts = new PartSequence(this.#writer, emit, { reply: id, taken: translation.callIds });
  }

  /** Takes whole events and gives whole events, both as latin1 text. */
  push(events: string): string {
    // The answer is kept, since the last event of a Responses stream repeats it.
    if ((this.#bytes += events.length) > LIMITS.replyBytes) throw new Error(`sent over ${LIMITS.replyBytes} bytes`);
    for (const event of splitEvents(events).events) {
      if (this.#finished) break;
      const data = dataOf(event);
      if (data.trim() === '[DONE]') return this.end();
      const chunk = parseObject(data);
      if (chunk) this.#read(chunk, false);
      else if (data.includes('{') && !NAMED_EVENT.test(event)) throw new Error('an event is not a JSON object');
    }
    return this.#flush();
  }

  /** The last events of an answer that is complete. Not every server sends `[DONE]`. */
  end(): string {
    if (!this.#finished) {
      const ending = this.#finish();
      this.#events.push(...this.#writer.finish(ending));
    }
    return this.#flush();
  }

  whole(reply: JsonObject): string {
    this.#read(reply, true);
    return this.#writer.whole(this.#finish());
  }

  #read(reply: JsonObject, whole: boolean): void {
    const [first] = arrayOf(reply.choices);
    // Azure opens with a chunk that has neither a choice nor a model.
    if (first === undefined) return;
    this.#start(stringOf(reply.model));
    const choice = objectOf(first);
    this.#parts.read(objectOf(choice.delta ?? choice.message), whole);
    const { finish_reason: reason } = choice;
    if (!reason) return;
    if (BROKEN.has(reason)) throw new Error(`its answer ended with ${String(reason)}`);
    // vLLM's name for the stop sequence, and SGLang's.
    const sequence = stringOf(choice.stop_reason ?? choice.matched_stop) || undefined;
    this.#ending = { reason: REASONS.get(reason) ?? 'stop', sequence };
  }

  #start(model: string): void {
    if (!this.#started) this.#events.push(...this.#writer.start(model, this.options.usage()));
    this.#started = true;
  }

  #finish(): Ending {
    this.#start('');
    this.#parts.end(this.#ending.reason !== 'stop');
    this.#finished = true;
    return { ...this.#ending, usage: this.options.usage() };
  }

  #flush(): string {
    let text = '';
    for (const event of this.#events) {
      this.options.observe?.(event);
      text += `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`;
    }
    this.#events = [];
    return encodeBytes(text);
  }
}
