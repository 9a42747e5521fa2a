import type { Refusal, RefusalCode } from '../values/refusal';
import type { Headers } from '../apis/call';
import type { Dialect } from '../apis/dialect';

export interface Reply {
  status: number;
  headers: Headers;
  body: Buffer | string;
}

export function jsonReply(body: object): Reply {
  return { status: 200, headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

/** Where a transport receives an answer: `whole` once, or `open`, any number of `write`s and `end`. */
export interface ReplySink {
  whole(reply: Reply): void;
  open(headers: Headers): void;
  /** Takes whole events as latin1 text. Returns false to pause the backend until `onDrain` calls back. */
  write(events: string): boolean;
  onDrain(resume: () => void): void;
  end(events: string): void;
}

/** Gathers an answer, streamed or not, into one reply. */
export class CollectingSink implements ReplySink {
  reply: Reply | undefined;
  #headers: Headers = {};
  #events = '';

  whole(reply: Reply): void {
    this.reply = reply;
  }

  open(headers: Headers): void {
    this.#headers = headers;
  }

  write(events: string): boolean {
    this.#events += events;
    return true;
  }

  onDrain(resume: () => void): void {
    resume();
  }

  end(events: string): void {
    this.reply = { status: 200, headers: this.#headers, body: Buffer.from(this.#events + events, 'latin1') };
  }
}

const STATUS: Record<RefusalCode, number> = {
  invalid_request: 400,
  context_length_exceeded: 400,
  no_capable_backend: 400,
  thread_unsupported_request: 400,
  invalid_api_key: 401,
  not_found: 404,
  model_not_found: 404,
  unknown_decision: 404,
  duplicate_feedback: 409,
  request_too_large: 413,
  upgrade_required: 426,
  budget_exhausted: 429,
  capacity_exhausted: 429,
  rate_limit_exceeded: 429,
  cancelled: 499,
  internal_error: 500,
  upstream_error: 502,
  no_healthy_backend: 503,
  not_ready: 503,
  deadline_exceeded: 504,
};

export function retryHeaders(retryAfterMs: number | undefined): Headers {
  if (retryAfterMs === undefined) return {};
  return { 'retry-after': String(Math.ceil(retryAfterMs / 1000)), 'retry-after-ms': String(Math.ceil(retryAfterMs)) };
}

export function refusalReply({ code, message, details }: Refusal, dialect: Dialect): Reply {
  const status = STATUS[code];
  const headers: Headers = { 'content-type': 'application/json', ...retryHeaders(details.retryAfterMs) };
  // The SDKs retry 409 and 429 within seconds unless told not to.
  if (code === 'budget_exhausted' || code === 'duplicate_feedback') headers['x-should-retry'] = 'false';
  if (status === 401) headers['www-authenticate'] = 'Bearer';
  return { status, headers, body: JSON.stringify(dialect.errorBody({ status, code, message, param: details.param })) };
}
