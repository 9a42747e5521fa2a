// Edits JSON in place. Parsing and printing it again would round large numbers and drop repeated keys.
import { Refusal } from '../../values/refusal';
import { LIMITS } from '../limits';
import { isObject, type JsonObject } from './value';

/** One member of an object or element of an array, as byte offsets that include the white space around it. */
export interface Span {
  start: number;
  /** Just after the colon; equal to `start` in an array. */
  valueStart: number;
  end: number;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
/** Short strings are passed faster by a loop than by a native search. The crossing point is a rough choice. */
const SHORT_STRING = 24;

/** The children of the outermost container. Linear on any bytes, and meaningful on valid JSON. */
export function childSpans(json: Buffer): Span[] {
  const spans: Span[] = [];
  let depth = 0;
  let values = 0;
  let start = 0;
  let valueStart = 0;
  let empty = true;
  for (let at = 0; at < json.length; at++) {
    const byte = json[at];
    if (byte <= 0x20) continue;
    if (depth === 1 && (byte === COMMA || byte === CLOSE_OBJECT || byte === CLOSE_ARRAY)) {
      if (!empty) spans.push({ start, valueStart, end: at });
      if (byte !== COMMA) break;
      start = valueStart = at + 1;
    }
    empty = depth === 0;
    if (byte === QUOTE) at = closingQuote(json, at + 1);
    else if (byte === COLON && depth === 1) valueStart = at + 1;
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) depth--;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (depth === 0) start = valueStart = at + 1;
      if (++depth > LIMITS.jsonDepth) {
        throw new Refusal('invalid_request', `The JSON is nested more than ${LIMITS.jsonDepth} levels deep.`);
      }
      values++;
    } else if (byte === COMMA) values++;
    if (values > LIMITS.jsonValues) {
      throw new Refusal('request_too_large', `The JSON holds more than ${LIMITS.jsonValues} values.`);
    }
  }
  return spans;
}

function closingQuote(json: Buffer, from: number): number {
  let at = from;
  while (at < json.length) {
    for (const stop = Math.min(at + SHORT_STRING, json.length); at < stop; at++) {
      if (json[at] === QUOTE) return at;
      if (json[at] === BACKSLASH) at++;
    }
    const quote = json.indexOf(QUOTE, at);
    if (quote < 0) break;
    let run = quote;
    while (run > at && json[run - 1] === BACKSLASH) run--;
    if ((quote - run) % 2 === 0) return quote;
    at = quote + 1;
  }
  return json.length;
}

function keyOf(json: Buffer, span: Span): string {
  const quoted = json.toString('utf8', span.start, span.valueStart - 1);
  return quoted.includes('\\') ? (JSON.parse(quoted) as string) : quoted.trim().slice(1, -1);
}

/** The bytes of a member's value. As in JSON.parse, the last of a repeated key wins. */
export function memberValue(json: Buffer, spans: Span[], key: string): Buffer | undefined {
  const span = spans.findLast((candidate) => keyOf(json, candidate) === key);
  return span && json.subarray(span.valueStart, span.end);
}

/** A copy of a JSON object with members set to the given JSON text, or removed by `undefined`. */
export function withMembers(json: Buffer, spans: Span[], changes: Map<string, string | undefined>): Buffer {
  const pieces: (Span | string)[] = [];
  const seen: string[] = [];
  for (const span of spans) {
    const key = keyOf(json, span);
    if (!changes.has(key)) pieces.push(span);
    else {
      seen.push(key);
      if (changes.get(key) !== undefined) pieces.push(`${JSON.stringify(key)}:${changes.get(key)}`);
    }
  }
  for (const [key, value] of changes) {
    if (value !== undefined && !seen.includes(key)) pieces.push(`${JSON.stringify(key)}:${value}`);
  }

  let size = Math.max(pieces.length, 1) + 1;
  for (const piece of pieces) size += typeof piece === 'string' ? Buffer.byteLength(piece) : piece.end - piece.start;
  const result = Buffer.allocUnsafe(size);
  let at = 0;
  for (const piece of pieces) {
    result[at++] = COMMA;
    at += typeof piece === 'string' ? result.write(piece, at) : json.copy(result, at, piece.start, piece.end);
  }
  result[0] = OPEN_OBJECT;
  result[size - 1] = CLOSE_OBJECT;
  return result;
}

/** RFC 7396. What the patch does not name keeps its bytes. */
export function mergePatch(json: Buffer | undefined, patch: JsonObject): Buffer {
  const target = json?.find((byte) => byte > 0x20) === OPEN_OBJECT ? json : Buffer.from('{}');
  const spans = childSpans(target);
  const textOf = (key: string, value: unknown): string =>
    isObject(value) ? mergePatch(memberValue(target, spans, key), value).toString() : JSON.stringify(value);
  const changes = Object.entries(patch).map(
    ([key, value]) => [key, value === null ? undefined : textOf(key, value)] as const,
  );
  return withMembers(target, spans, new Map(changes));
}

/** The text of `after`, a changed copy of `before`. What is unchanged keeps its bytes, and what is undefined is left out. */
export function restringify(json: Buffer, before: unknown, after: unknown): string {
  if (after === before) return json.toString();
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length) {
    const texts = childSpans(json).flatMap(({ start, end }, at) =>
      after[at] === undefined ? [] : restringify(json.subarray(start, end), before[at], after[at]),
    );
    return `[${texts.join(',')}]`;
  }
  if (!isObject(before) || !isObject(after)) return JSON.stringify(after);
  const spans = childSpans(json);
  const textOf = (key: string): string | undefined =>
    after[key] === undefined ? undefined : restringify(memberValue(json, spans, key) ?? json, before[key], after[key]);
  const changed = Object.keys({ ...before, ...after }).filter((key) => after[key] !== before[key]);
  return withMembers(json, spans, new Map(changed.map((key) => [key, textOf(key)]))).toString();
}
