// Gemini signs its tool calls in `extra_content`, and refuses a next turn that lacks the signature. Neither Messages nor
// Responses has a place for it, but every client returns a call's id.
import { type JsonObject, parseObject } from '../json/value';

/** Begins the ids and signatures that translation makes, to tell them from those of a server. */
export const OWN_MARK = 'sbx';
const SEPARATOR = `__${OWN_MARK}__`;

export function packCallId(id: string, extra: JsonObject | undefined): string {
  return extra ? id + SEPARATOR + Buffer.from(JSON.stringify(extra)).toString('base64url') : id;
}

export function unpackCallId(packed: string): { id: string; extra?: JsonObject } {
  const at = packed.indexOf(SEPARATOR);
  const extra = at > 0 && parseObject(Buffer.from(packed.slice(at + SEPARATOR.length), 'base64url').toString());
  return extra ? { id: packed.slice(0, at), extra } : { id: packed };
}
