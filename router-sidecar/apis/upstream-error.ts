// Decides whose fault a backend's error is, and what the caller should see of it.
import { blamesRequest, type Failure } from '../values/decision';
import type { Call, Headers } from './call';
import type { Dialect } from './dialect';
import { findPhrase, type Meaning } from './error-phrases';
import { headerValue, secretWorthHiding } from './headers';
import { countOf, type JsonObject, objectOf, parseObject, stringOf } from './json/value';
import { retryAfterHeader, statedWait, WAIT_IN_BODY } from './retry-after';

/** An attempt that failed before the caller saw anything. */
export interface UpstreamError extends Omit<Failure, 'kind'> {
  /** `rejected` is surely the caller's fault, and no other backend is tried. */
  kind: Failure['kind'] | 'rejected';
  status: number;
  message: string;
  headers?: Headers;
  /** The backend's own body. */
  body?: string;
  /** A kept connection had been closed by the other side, which says nothing of the pod. */
  stale?: boolean;
  /** The backend accepted a stream, and broke it off before any content. */
  brokenOff?: boolean;
}

const BUSY =
  /overloaded|rate.?limit|throttl|\bbusy\b|queue is full|too many (\w+ )?requests|(at|over) capacity|capacity.exceeded|resource.exhausted|is (\w+ )?(loading|starting|warming)/i;
/** The types and codes that blame the request, where there is no status. Most are the OpenAI SDK's `ResponseError`. */
const CALLERS_CODE = /invalid_|BadRequest|_policy|content_filter|image/;
const KINDS: Record<Meaning, UpstreamError['kind']> = {
  key: 'unsupported',
  account: 'unsupported',
  model: 'unsupported',
  overflow: 'overflow',
  noRoom: 'overflow',
  declined: 'declined',
  refused: 'refused',
  rejected: 'rejected',
  stale: 'fault',
};
const UNUSABLE: Record<string, Failure['unusable']> = {
  key: 'KeyRefused',
  401: 'KeyRefused',
  403: 'KeyRefused',
  407: 'KeyRefused',
  account: 'NoCredit',
  402: 'NoCredit',
};
const NEVER_PROVOKED = [301, 302, 307, 308, 401, 407];
/** Chosen, as a bound on what a misbehaving server can pass on to a caller. */
const SHOWN_LENGTH = 2000;

export function redact(text: string, key: string | undefined): string {
  const secret = secretWorthHiding(key);
  return secret ? text.replaceAll(secret, '[redacted]') : text;
}

export function faultOf(message: string, status = 502): UpstreamError {
  return { kind: 'fault', status, message, cause: message };
}

/** Servers quote requests in their errors, so words that the caller sent prove nothing about the server. */
export function callerWrote({ body, context }: Call, pattern: RegExp): boolean {
  return pattern.test(JSON.stringify([body, context.headers, context.query]));
}

/** Reads an error reply. `status` is 200 for an error inside a stream or a reply that claimed success. */
export function readUpstreamError(status: number, headers: Headers, text: string, call?: Call): UpstreamError {
  // Gemini wraps its error in an array.
  const payload = parseObject(text) ?? parseObject(text.trim().slice(1, -1));
  const detail = objectOf(payload?.error ?? objectOf(payload?.response).error ?? payload);
  const message = stringOf(detail.message) || stringOf(payload?.error) || text.slice(0, SHOWN_LENGTH).trim();
  // OpenRouter passes its provider's error on in `metadata.raw`.
  const inner = stringOf(objectOf(detail.metadata).raw);
  const words = [message, inner, detail.code, detail.type]
    .map((part) => stringOf(part).slice(0, SHOWN_LENGTH))
    .join(' ');
  const realStatus = status >= 300 ? status : statusWithin(detail, words);
  let retryAfterMs = retryAfterHeader(headers);
  const found = findPhrase(words, realStatus);
  let kind = found
    ? KINDS[found.meaning]
    : kindOf(realStatus, BUSY.test(words), retryAfterMs !== undefined, payload !== undefined);
  if (found?.meaning === 'noRoom' && call?.dialect.capFields.some((field) => call.body[field] === 0)) kind = 'rejected';
  const isLimited = realStatus === 429 || realStatus === 529;
  if (isLimited && kind !== 'declined' && found?.meaning !== 'account') kind = 'busy';
  if (kind === 'unsupported' && call && isProvoked(call, realStatus, headers, found?.phrase))
    kind = isLimited ? 'busy' : 'declined';
  if (kind === 'busy' && !found && !isLimited && realStatus !== 503 && call && callerWrote(call, BUSY))
    kind = kindOf(realStatus, false, false, false);
  if (kind === 'busy')
    retryAfterMs ??= statedWait(
      headers,
      call && callerWrote(call, WAIT_IN_BODY) ? '' : text.slice(0, 4 * SHOWN_LENGTH),
    );
  const facts = {
    kind,
    cause: `answered ${realStatus}`,
    unusable: kind === 'unsupported' ? UNUSABLE[found?.meaning ?? realStatus] : undefined,
    // A bare 502, 503 or 504 comes from a proxy, which has not read the request.
    mayBeProvoked: !found && !NEVER_PROVOKED.includes(realStatus) && (realStatus < 502 || payload !== undefined),
  };

  // These are about the router's key or URL. Passed on, they would look like the caller's problem.
  const refusesKey =
    found?.meaning === 'key' ? kind === 'unsupported' : kind !== 'busy' && [403, 407].includes(realStatus);
  if (realStatus < 400 || realStatus === 401 || (refusesKey && found?.meaning !== 'declined')) {
    const advice = realStatus < 400 ? 'redirects are not followed: correct its url' : 'check its apiKeySecretRef';
    return { ...facts, status: 502, message: `answered ${realStatus}; ${advice}` };
  }
  const isAboutRequest = kind === 'rejected' || blamesRequest(kind);
  return {
    ...facts,
    status: isAboutRequest && realStatus >= 500 ? 400 : realStatus,
    message: message || `answered ${realStatus}`,
    retryAfterMs: kind === 'declined' ? undefined : retryAfterMs,
    headers,
    body: text,
    stale: found?.meaning === 'stale',
  };
}

/** Whether the caller has probably brought about an error that otherwise counts against the backend. */
function isProvoked(call: Call, status: number, headers: Headers, phrase: RegExp | undefined): boolean {
  if (phrase) return status !== 401 && status !== 404 && callerWrote(call, phrase);
  // A firewall's page, which a prompt that looks like an attack can draw.
  if (status === 403) return headerValue(headers, 'content-type')?.includes('html') === true;
  // The request names something that another backend holds.
  if (status === 404 && (call.prompt.marks || call.prompt.previousResponseId)) return true;
  // Azure answers 404 to an unknown `api-version`. Anthropic's SDKs add `beta=true` to ordinary requests.
  return status === 404 && call.context.query !== undefined && call.context.query !== '?beta=true';
}

export const errorCodeOf = ({ kind }: UpstreamError): string =>
  kind === 'overflow' ? 'context_length_exceeded' : 'upstream_error';

/** The body for the caller, in the shape of its own API. */
export function errorBodyFor(dialect: Dialect, error: UpstreamError, backend: string): string {
  const { body = '', kind } = error;
  const hidesOverflow = kind === 'overflow' && !dialect.overflowSign.test(body);
  if (!hidesOverflow && dialect.isErrorBody(objectOf(parseObject(body)))) return body;

  const message = `Backend ${backend}: ${error.message}`;
  return JSON.stringify(dialect.errorBody({ status: error.status, code: errorCodeOf(error), message }));
}

function statusWithin({ code, type }: JsonObject, words: string): number {
  const status = countOf(Number(code));
  if (status !== undefined && status >= 400 && status < 600) return status;
  if (BUSY.test(words)) return 429;
  return CALLERS_CODE.test(`${stringOf(code)} ${stringOf(type)}`) ? 400 : 502;
}

/** A 503 with a JSON error comes from a server that is shedding load or starting. A bare one comes from a proxy. */
function kindOf(status: number, saysBusy: boolean, namesWait: boolean, isJson: boolean): UpstreamError['kind'] {
  if (status === 413) return 'overflow';
  if (status < 400 || [401, 402, 404, 405, 407, 501].includes(status)) return 'unsupported';
  // Google's APIs and Azure's gateway can answer 403 to a rate that is too high.
  if (saysBusy || (namesWait && (status === 403 || status === 503)) || (status === 503 && isJson)) return 'busy';
  if (status === 403) return 'unsupported';
  // TGI answers 424 when a generation fails.
  return status >= 500 || status === 408 || status === 424 ? 'fault' : 'refused';
}
