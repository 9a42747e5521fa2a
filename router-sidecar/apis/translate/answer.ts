// An answer apart from any wire format: parts that follow one another, and how it ended.
import type { JsonObject } from '../json/value';

export interface Part {
  kind: 'text' | 'reasoning' | 'refusal' | 'call';
  /** For a call, its arguments as JSON. */
  text: string;
  /** Empty but for a call. */
  callId: string;
  name: string;
  /** Set on a part that the output cap or a filter ended early. */
  cut?: boolean;
}

export interface TokenCounts {
  /** Cached tokens are part of the input, and reasoning tokens part of the output. */
  inputTokens: number;
  outputTokens: number;
  cachedInputTokens?: number;
  cacheWriteTokens?: number;
  reasoningTokens?: number;
}

export interface Ending {
  reason: 'stop' | 'length' | 'filter';
  /** The stop sequence that was met, from a server that tells. */
  sequence?: string;
  usage: TokenCounts;
}

export type StreamEvent = JsonObject & { type: string };

/** Writes one reply in the caller's API. A part is closed before the next is opened. */
export interface ReplyWriter {
  readonly showsReasoning: boolean;
  start(model: string, usage: TokenCounts): StreamEvent[];
  open(part: Part): StreamEvent[];
  append(part: Part, text: string): StreamEvent[];
  /** Throws if the API cannot express the part. */
  close(part: Part): StreamEvent[];
  finish(ending: Ending): StreamEvent[];
  /** In place of `finish`, the body of a reply that is not streamed. */
  whole(ending: Ending): string;
}
