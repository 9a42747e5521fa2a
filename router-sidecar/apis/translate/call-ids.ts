// The ids of tool calls. A client brings back whatever id it was given, perhaps to a backend of another kind, so ids are
// given in a form that every API takes. Gemini's signature of a call travels in its id, as no other field has room for it.
import { createHash } from 'node:crypto';
import { type JsonObject, parseObject } from '../json/value';

/** Begins the ids and signatures that translation makes, to tell them from those of a server. */
export const OWN_MARK = 'sbx';
const SEPARATOR = `__${OWN_MARK}__`;
const ENCODED = `${OWN_MARK}-`;
/** Anthropic limits the characters, and OpenAI the length. */
const PORTABLE = /^[\w-]{1,64}$/;

const encode = (text: string): string => Buffer.from(text).toString('base64url');
const decode = (text: string): string => Buffer.from(text, 'base64url').toString();
const hexDigest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);

/** Undefined when the id has no such form. It can be undone, since Kimi's models expect their own ids back. */
export function portableCallId(id: string): string | undefined {
  return [id, ENCODED + encode(id)].find((form) => id !== '' && PORTABLE.test(form));
}

export function packCallId(portableId: string, extra: JsonObject | undefined): string {
  return extra ? portableId + SEPARATOR + encode(JSON.stringify(extra)) : portableId;
}

/** `id` is as the backend gave it, and `portableId` as a backend of another API can take it. */
export function unpackCallId(packed: string): { id: string; portableId: string; extra?: JsonObject } {
  const at = packed.indexOf(SEPARATOR);
  const extra = at > 0 ? parseObject(decode(packed.slice(at + SEPARATOR.length))) : undefined;
  const portableId = extra ? packed.slice(0, at) : packed;
  const id = portableId.startsWith(ENCODED) ? decode(portableId.slice(ENCODED.length)) : portableId;
  return { id, portableId, extra };
}

/** Nine letters and digits, which is the only form that Mistral takes. */
export const shortCallId = (id: string): string => (/^[a-z\d]{9}$/i.test(id) ? id : hexDigest(id, 9));

/** A tool's name in a form that every API takes. It is the same on every turn, and keeps the telling end of the name. */
export function portableName(name: string): string {
  return PORTABLE.test(name) ? name : `${hexDigest(name, 8)}_${name.slice(-55).replace(/[^\w-]/g, '_')}`;
}
