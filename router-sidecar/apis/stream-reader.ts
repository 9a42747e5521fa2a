// Follows a stream of server-sent events while passing it on.
// Text here is latin1, one character for each byte, so a character split between chunks needs no care.
import { choseSilence, type Dialect, type Tally } from './dialect';
import { childSpans, withMembers } from './json/splice';
import { type JsonObject, parseObject } from './json/value';
import { LIMITS } from './limits';

/** Two line ends. A CR that ends the text may be half of a CRLF, unless the stream uses bare CRs. */
const EVENT_END = /(?:\r\n|\n|\r(?=[^\n])){2}|\r\r/g;
const NULL_USAGE = /,\s*"usage"\s*:\s*null|"usage"\s*:\s*null\s*,\s*/g;
/** OpenAI's rule of thumb for English. */
const BYTES_PER_TOKEN = 4;

export interface StreamOptions {
  /** Remove the token counts, which the router asked for and the caller did not. */
  hideUsage: boolean;
  /** Parse every event, to collect the whole answer. */
  readAll: boolean;
}

export const decodeBytes = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();
export const encodeBytes = (text: string): string => Buffer.from(text).toString('latin1');

/** Cuts text into whole events, each with its blank line, and the unfinished rest. */
export function splitEvents(text: string): { events: string[]; rest: string } {
  const events: string[] = [];
  let start = 0;
  if (text.includes('\r')) {
    EVENT_END.lastIndex = 0;
    while (EVENT_END.test(text)) events.push(text.slice(start, (start = EVENT_END.lastIndex)));
  } else {
    // Several times as fast as the pattern, and what nearly every server needs.
    for (let end; (end = text.indexOf('\n\n', start)) >= 0;) events.push(text.slice(start, (start = end + 2)));
  }
  return { events, rest: text.slice(start) };
}

/** An event's data lines, joined and decoded. */
export function dataOf(event: string): string {
  const lines = event.split(/\r\n|\n|\r/).filter((line) => line.startsWith('data:'));
  const data = lines.map((line) => line.slice(line[5] === ' ' ? 6 : 5)).join('\n');
  return /[\x80-\xff]/.test(data) ? decodeBytes(data) : data;
}

export class StreamReader {
  /** Whether anything has been let through. Until then, the request can still go to another backend. */
  started = false;
  /** Set by an error event, which is kept out of the output along with all that follows it. */
  error: { event: string; data: string } | undefined;

  #preamble = '';
  #partial = '';
  /** The last characters received, in which a blank line may have begun. */
  #tail = '';
  #contentEvents = 0;
  #contentBytes = 0;
  #envelopeBytes = 0;

  constructor(
    private readonly dialect: Dialect,
    private readonly tally: Tally,
    private readonly options: StreamOptions,
  ) {}

  /** Takes the next chunk, and gives the whole events that are now ready for the caller. */
  push(chunk: Buffer): string {
    if (this.error) return '';
    const received = chunk.toString('latin1');
    const text = this.#partial + received;
    if (this.#partial !== '' && !this.#endsEvent(received)) return this.#keep(text, this.#tail + received);

    const { events, rest } = splitEvents(text);
    this.#keep(rest);
    let output = '';
    for (const event of events) if (!this.error) output += this.#isPlain(event) ? this.#pass(event) : this.#read(event);
    return output;
  }

  /** Reads a last event that has no blank line after it. One that was cut off is dropped. */
  end(): string {
    const data = this.error ? '' : dataOf(this.#partial);
    return data.trim() === '[DONE]' || parseObject(data) ? this.#read(this.#partial + '\n\n') : '';
  }

  /** Fewer than the output tokens so far, on nearly any server, if every event is read. */
  get leastOutputTokens(): number {
    return Math.max(this.#contentEvents, this.tally.text.length / (1.5 * BYTES_PER_TOKEN));
  }

  /** Ends the stream with these events, in place of whatever the backend has yet to send. */
  endWith(events: string): string {
    this.#keep('');
    return this.push(Buffer.from(events));
  }

  /** For a stream that ends without a count: a token for each event, unless the events are too long for that. */
  estimateOutputTokens(): number {
    const textBytes = this.#contentBytes - this.#contentEvents * this.#envelopeBytes;
    const tokens = Math.round(textBytes / BYTES_PER_TOKEN);
    return tokens > 2 * this.#contentEvents ? tokens : this.#contentEvents;
  }

  /** Looks only at the new characters, so that a long event in many chunks takes linear time. */
  #endsEvent(received: string): boolean {
    EVENT_END.lastIndex = 0;
    return EVENT_END.test(this.#tail + received);
  }

  #keep(partial: string, recent = partial): '' {
    if (partial.length > LIMITS.replyBytes) throw new Error(`an event is longer than ${LIMITS.replyBytes} bytes`);
    this.#partial = partial;
    this.#tail = recent.slice(-3);
    return '';
  }

  #isPlain(event: string): boolean {
    const { notableEvent, endOfWork } = this.dialect;
    if (!this.started || this.options.readAll || notableEvent.test(event)) return false;
    return !(this.tally.working && endOfWork?.test(event));
  }

  /** Counts an event that holds only more of the answer, without parsing it. */
  #pass(event: string): string {
    if (!event.startsWith(':')) {
      this.#contentEvents++;
      this.#contentBytes += event.length;
    }
    return this.#withoutNullUsage(event);
  }

  #read(event: string): string {
    const data = dataOf(event);
    const done = data.trim() === '[DONE]';
    const payload = done ? undefined : parseObject(data);
    const textBefore = this.tally.text.length;
    const kind = payload ? this.dialect.readEvent(payload, this.tally) : 'preamble';
    if (kind === 'error' || /^event: ?error\s*$/m.test(event)) {
      this.error = { event, data };
      return '';
    }
    if (done) this.tally.finished = true;
    if (kind === 'content' && !this.tally.finished) {
      this.#contentEvents++;
      this.#contentBytes += event.length;
      this.#envelopeBytes ||= event.length - (this.tally.text.length - textBefore);
    }

    const shown = kind === 'usage' && this.options.hideUsage ? '' : this.#withoutUsage(event, data, payload);
    if (this.started) return shown;
    this.#preamble += shown;
    this.started = kind === 'content' || choseSilence(this.tally) || this.#preamble.length > LIMITS.preambleBytes;
    if (!this.started) return '';
    const held = this.#preamble;
    this.#preamble = '';
    return held;
  }

  #withoutUsage(event: string, data: string, payload: JsonObject | undefined): string {
    if (!this.options.hideUsage || !payload?.usage) return this.#withoutNullUsage(event);
    const json = Buffer.from(data.replaceAll('\n', ' '));
    return `data: ${withMembers(json, childSpans(json), new Map([['usage', undefined]])).toString('latin1')}\n\n`;
  }

  /** Safe on raw text: inside a JSON string the quotes would be escaped. */
  #withoutNullUsage(events: string): string {
    return this.options.hideUsage && events.includes('usage') ? events.replace(NULL_USAGE, '') : events;
  }
}
