// What a dialect provides so that a backend which only speaks chat completions can serve it.
import type { JsonObject } from '../json/value';
import type { ReplyWriter } from './answer';
import type { ChatRequest } from './chat-request';

export interface Translation {
  /** The request as a chat completion, without its `model`. */
  request: ChatRequest;
  /** The ids of the tool calls in the history, which a new call must not repeat. */
  callIds: ReadonlySet<string>;
  /** Whether it leaves out reasoning that only the backend which wrote it can read. */
  losesReasoning: boolean;
  /** `id` is unique to the reply, and `createdAt` in Unix seconds. */
  writer(id: string, createdAt: number): ReplyWriter;
}

/** Throws Untranslatable. `raw` is the text of `body`. */
export type Translate = (body: JsonObject, raw: Buffer) => Translation;

/** Its message names the part of the request that a chat completion cannot carry. */
export class Untranslatable extends Error {
  override name = 'Untranslatable';

  constructor(param: string, problem = 'has no counterpart in chat completions') {
    super(`'${param.slice(0, 200)}' ${problem}`);
  }
}

export function unknownKind(param: string, kind: unknown): Untranslatable {
  const shown = typeof kind === 'string' ? `is of type ${kind.slice(0, 100)}` : 'is of no known type';
  return new Untranslatable(param, `${shown}, which chat completions lack`);
}

/** A field that is not known may change the answer, so it is never just left out. */
export function checkFields(object: JsonObject, known: ReadonlySet<string>, prefix = ''): void {
  for (const field in object) {
    if (object[field] != null && !known.has(field)) throw new Untranslatable(prefix + field);
  }
}

export function textAt(value: unknown, param: string): string {
  if (typeof value !== 'string') throw new Untranslatable(param, 'must be a string');
  return value;
}

export function listAt(value: unknown, param: string): readonly unknown[] {
  if (value != null && !Array.isArray(value)) throw new Untranslatable(param, 'must be an array');
  return value ?? [];
}
