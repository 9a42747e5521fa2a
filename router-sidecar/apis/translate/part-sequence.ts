// A chat stream may interleave its text and any number of tool calls. Messages and Responses clients expect one part
// at a time, so whatever arrives while a call is unfinished waits its turn.
import { arrayOf, isObject, type JsonObject, objectOf, parseObject, stringOf } from '../json/value';
import type { Part, ReplyWriter, StreamEvent } from './answer';
import { packCallId, portableCallId } from './call-ids';

interface Call extends Part {
  /** As the backend gave them. */
  id: string;
  extra?: JsonObject;
  closed?: boolean;
}

export class PartSequence {
  readonly #callIds = new Set<string>();
  #open: Part | undefined;
  readonly #waiting: Part[] = [];
  /** White space that no text has followed yet. Anthropic refuses a history with a block of nothing else. */
  #blank = '';
  #answered = false;
  readonly #callAt = new Map<unknown, Call>();
  readonly #callWithId = new Map<string, Call>();
  #lastCall: Call | undefined;

  constructor(
    private readonly writer: ReplyWriter,
    private readonly emit: (events: StreamEvent[]) => void,
    private readonly ids: { reply: string; taken: ReadonlySet<string> },
  ) {}

  /** Takes a chunk's delta, or the message of a whole reply. */
  read(delta: JsonObject, whole: boolean): void {
    this.#addText('reasoning', stringOf(delta.reasoning_content) || stringOf(delta.reasoning));
    this.#addText('text', stringOf(delta.content));
    // Mistral's reasoning models answer in typed pieces.
    for (const piece of arrayOf(delta.content).map(objectOf)) {
      for (const thought of arrayOf(piece.thinking)) this.#addText('reasoning', stringOf(objectOf(thought).text));
      this.#addText('text', stringOf(piece.text));
    }
    this.#addText('refusal', stringOf(delta.refusal));
    for (const fragment of arrayOf(delta.tool_calls).map(objectOf)) {
      this.#addToCall(whole ? this.#newCall() : this.#callOf(fragment), fragment);
    }
  }

  end(cut: boolean): void {
    if (!this.#answered && this.#blank !== '') this.#waiting.push(newPart('text', this.#blank));
    const parts = this.#open ? [this.#open, ...this.#waiting] : this.#waiting;
    for (const part of parts) {
      part.cut = cut && (part.kind === 'call' ? !parseObject(part.text) : part === parts.at(-1));
      if (part !== this.#open) this.#begin(part);
      this.#close();
    }
  }

  #addText(kind: Part['kind'], piece: string): void {
    if (piece === '' || (kind === 'reasoning' && !this.writer.showsReasoning)) return;
    const last = this.#waiting.at(-1) ?? this.#open;
    if (last?.kind === kind) return this.#append(last, piece);
    let text = piece;
    if (kind === 'text') {
      this.#blank += piece;
      if (piece.trim() === '') return;
      [text, this.#blank] = [this.#blank, ''];
    }
    this.#queue(newPart(kind, text));
    this.#advance();
  }

  /** Gemini sends no index, or 0 for every call; some servers repeat a call's id in each fragment. */
  #callOf(fragment: JsonObject): Call {
    const id = stringOf(fragment.id);
    const { index } = fragment;
    const known = index == null ? this.#lastCall : this.#callAt.get(index);
    const hasOtherId = known && id !== '' && known.id !== '' && id !== known.id;
    let call = hasOtherId ? this.#callWithId.get(id) : known;
    if (hasOtherId && !call && !objectOf(fragment.function).name) call = known;
    if (!call || beginsAnother(fragment, call)) call = this.#newCall();
    this.#callAt.set(index, call);
    if (id !== '') this.#callWithId.set(id, call);
    return (this.#lastCall = call);
  }

  #newCall(): Call {
    const call = { ...newPart('call', ''), id: '' };
    this.#queue(call);
    return call;
  }

  #addToCall(call: Call, fragment: JsonObject): void {
    const { name, arguments: json } = objectOf(fragment.function);
    const text = isObject(json) ? JSON.stringify(json) : stringOf(json);
    if (call.closed) {
      if (text.trim() !== '') throw new Error("a tool call's arguments went on after they were complete");
      return;
    }
    call.id ||= stringOf(fragment.id);
    if (isObject(fragment.extra_content)) call.extra = fragment.extra_content;
    if (call !== this.#open && name !== call.name) call.name += stringOf(name);
    if (text !== '') this.#append(call, text);
    this.#advance();
  }

  /** The open part is closed if it is known to be complete. That is asked once for each part, to keep time linear. */
  #queue(part: Part): void {
    const open = this.#open;
    if (open && this.#waiting.length === 0 && (open.kind !== 'call' || parseObject(open.text))) this.#close();
    this.#waiting.push(part);
    this.#answered ||= part.kind !== 'reasoning';
  }

  /** A call is opened with its first arguments, by when its name is whole. */
  #advance(): void {
    const [next] = this.#waiting;
    if (this.#open || this.#waiting.length !== 1 || next.text === '' || (next.kind === 'call' && !next.name)) return;
    this.#waiting.length = 0;
    this.#begin(next);
  }

  #begin(part: Part): void {
    if (isCall(part)) {
      if (part.name === '') throw new Error('a tool call has no name');
      // Some servers give no ids, and some number each turn's calls from 0.
      const given = this.ids.taken.has(part.id) ? undefined : portableCallId(part.id);
      const id = given && !this.#callIds.has(given) ? given : `call_${this.ids.reply}_${this.#callIds.size}`;
      this.#callIds.add(id);
      part.callId = packCallId(id, part.extra);
      if (!part.cut) part.text ||= '{}';
    }
    this.#open = part;
    this.emit(this.writer.open(part));
    if (part.text !== '') this.emit(this.writer.append(part, part.text));
  }

  #append(part: Part, text: string): void {
    part.text += text;
    if (part === this.#open) this.emit(this.writer.append(part, text));
  }

  #close(): void {
    const part = this.#open;
    if (!part) return;
    this.#open = undefined;
    if (isCall(part)) part.closed = true;
    this.emit(this.writer.close(part));
  }
}

/** Where ids do not tell calls apart: a fragment that names a tool cannot continue a call that is complete. */
function beginsAnother({ type, function: called }: JsonObject, call: Call): boolean {
  const { name, arguments: json } = objectOf(called);
  if (!name || call.name === '') return false;
  // A name that comes in pieces has the call's type only in its first.
  if (call.text === '') return name !== call.name && Boolean(type);
  const opensArguments = isObject(json) || stringOf(json).trimStart().startsWith('{');
  return (name !== call.name || opensArguments) && call.text.trimEnd().endsWith('}') && !!parseObject(call.text);
}

const newPart = (kind: Part['kind'], text: string): Part => ({ kind, text, callId: '', name: '' });

const isCall = (part: Part): part is Call => part.kind === 'call';
