import type { Api, Capability } from '../../crds/schema/backend';
import type { CacheUse, ToolCall } from '../values/decision';
import type { Turn } from '../values/request';
import type { JsonObject } from './json/value';
import type { Marked } from './state-marks';
import type { Translate } from './translate/translation';

/** What routing needs to know of a request body. */
export interface Prompt extends Marked {
  turns: Turn[];
  /** Tokens outside the turns' text: tool definitions, tool arguments, images. */
  otherTokens: number;
  /** For a batch, the tokens of every input but the longest, which is the one in `turns`. */
  batchTokens?: number;
  needs: Capability[];
  maxOutputTokens?: number;
  answers?: number;
  /** The id of the latest tool call in the history; empty if it has none. */
  toolCallId?: string;
  /** The stored reply that it continues. */
  previousResponseId?: string;
  /** Whether it asks the backend to keep the conversation under the reply's id. */
  threaded?: boolean;
  /** Whether it may also be sent to other backends: it has no side effects, and needs nothing that a server holds. */
  replayable: boolean;
  /** Whether the caller lets the backend drop the start of a prompt that is too long. */
  truncates?: boolean;
}

/** What has been read from a reply so far. */
export interface Tally extends Marked {
  inputTokens?: number;
  outputTokens?: number;
  cache?: CacheUse;
  /** The answer's text. Complete only if every event was read. */
  text: string;
  /** The tools that it calls, by what a stream tells them apart by. Present only when the answer is to be graded. */
  toolCalls?: Map<unknown, ToolCall>;
  toolCallAt?: Map<unknown, unknown>;
  toolCallIds: string[];
  replyId?: string;
  /** Whether the backend keeps the reply, to be fetched or continued by its id. */
  kept?: boolean;
  /** The service tier that the backend says it used. */
  serviceTier?: string;
  /** The field that held a chat reply's reasoning, if only one did. */
  reasoningField?: 'reasoning' | 'reasoning_content';
  /** The output tokens of each answer, from a server that counts them apart. */
  answerTokens?: Map<unknown, number>;
  /** How many of the output tokens were reasoning, if the backend says. */
  reasoningTokens?: number;
  /** The number of the latest event that was read, where events have them. */
  sequence?: number;
  /** How many answers were asked for and, if several, the indexes of those that have ended. */
  answers: number;
  ended?: Set<unknown>;
  /** Whether the backend said that every answer is complete. */
  finished: boolean;
  /** Whether the model ended its turn by itself. With tokens generated, that makes an empty answer its own choice. */
  stopped?: boolean;
  /** Whether a cap ended the answer. */
  cutOff?: boolean;
  /** Whether the model is reasoning or running a built-in tool, which it may do in silence. */
  working?: boolean;
  /** Whether the backend works on by itself, and keeps the result for a later fetch. */
  running?: boolean;
  /** How long the backend says that it took. */
  durationMs?: number;
}

/** `preamble` holds nothing of the answer. `usage` marks an event that holds nothing but token counts. */
export type EventKind = 'preamble' | 'content' | 'usage' | 'error';

export interface ApiError {
  status: number;
  code: string;
  message: string;
  param?: string;
  /** In a stream, the number of the event before it, and the id of the reply. */
  after?: number;
  replyId?: string;
}

/**
 * The body with what translation left in its history made fit for a backend of its own API, or the same object if there
 * is nothing to repair. What is removed becomes undefined. `thorough` is for a backend that has refused the request.
 */
export type RepairHistory = (body: JsonObject, thorough: boolean) => JsonObject;

/** How one route's requests are read and written. */
export interface RequestFormat {
  /** Under the base URL. */
  path: string;
  /** The member that a prompt adaptor may change, and the one that holds the system prompt, if it has its own. */
  promptField?: string;
  systemField?: string;
  /** The type of a message's text parts. Absent when an array in `promptField` does not hold messages. */
  textPart?: string;
  /** The member that caps the answer's length, then its newer name, if it has one. */
  capFields: string[];
  /** The merge patch that asks for this reasoning effort, given as a level of chat completions. */
  effortPatch?(effort: unknown): JsonObject;
  /** Whether a stream reports usage only when `stream_options` asks for it. */
  usageOnRequest: boolean;
  /** Where a backend's key goes, besides the bearer token. */
  keyHeader?: string;
  /** Why `model` must name a backend, if it must. */
  whyPinned?: string;
  /** Whether a backend keeps the reply unless the request has `store: false`. */
  storesByDefault?: boolean;
  /** Under `path`, the route that counts a request's tokens. */
  countPath?: string;
  /** Present if a backend that only speaks chat completions can serve this API. */
  toChat?: Translate;
  repairHistory?: RepairHistory;
  /** Throws a Refusal that names the field. */
  readPrompt(body: JsonObject, headers?: Record<string, unknown>): Prompt;
}

/** How one route's replies are read, and its errors written. */
export interface ReplyFormat {
  /** Matches every event after the first content that `readEvent` must see. The rest are relayed unparsed. */
  notableEvent: RegExp;
  /** Matches the further events that it must see while the tally is `working`. */
  endOfWork?: RegExp;
  /** Whether vLLM opens a stream of this API before it has checked the request. */
  refusesLate?: boolean;
  /** Says whether the reply holds any output, or a reason for having none. */
  readReply(reply: JsonObject, tally: Tally): boolean;
  readEvent(event: JsonObject, tally: Tally): EventKind;
  /** Whether a backend's error body already has the shape that this API's SDKs expect. */
  isErrorBody(body: JsonObject): boolean;
  errorBody(error: ApiError): JsonObject;
  errorEvent(error: ApiError): string;
  /** Follows the error event, where the API has another event that ends a reply which failed. */
  failedEvent?(error: ApiError): string;
  /** Matches an error on which this API's agents shorten their history or their cap. */
  overflowSign: RegExp;
  /** An event that holds nothing. Some clients' idle timers ignore comments. */
  keepAliveEvent?: string;
  /** Its official client refuses a stream that starts with any event but the usual one. */
  hasFixedFirstEvent?: true;
  /** vLLM can send such a reply as raw bytes. */
  mayReplyInBytes?: true;
}

/** The wire format of one route. */
export interface Dialect extends RequestFormat, ReplyFormat {
  api: Api;
  /** Who defined it. */
  provider: 'openai' | 'anthropic';
}

export const emptyTally = (answers = 1): Tally => ({ text: '', toolCallIds: [], answers, finished: false });

/** The last events of a stream that failed. */
export const failureEvents = (dialect: Dialect, error: ApiError): string =>
  dialect.errorEvent(error) + (dialect.failedEvent?.(error) ?? '');

/** Adds a piece of a tool call, if the answer is to be graded. */
export function noteToolCall({ toolCalls }: Tally, key: unknown, name: string, input: string): void {
  const before = toolCalls?.get(key);
  toolCalls?.set(key, { name: before?.name || name, arguments: (before?.arguments ?? '') + input });
}

/** Whether a reply with no output is an answer all the same. */
export const choseSilence = ({ stopped, outputTokens = 0 }: Tally): boolean => stopped === true && outputTokens > 0;
