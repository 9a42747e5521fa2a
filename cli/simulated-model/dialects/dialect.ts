import type { Answer } from '../answer';
import type { RequestBody } from '../options';

/** One answer in one API's words: whole, or as the events before, for and after its tokens. */
export interface Rendering {
  whole(): object;
  opening(): string;
  token(text: string): string;
  closing(): string;
}

export type Dialect = (answer: Answer, body: RequestBody) => Rendering;

export function dataEvent(data: object): string {
  return `data: ${JSON.stringify(data)}\n\n`;
}

export function namedEvent(type: string, data: object = {}): string {
  return `event: ${type}\n${dataEvent({ type, ...data })}`;
}

export function unixSeconds(): number {
  return Math.floor(Date.now() / 1000);
}
