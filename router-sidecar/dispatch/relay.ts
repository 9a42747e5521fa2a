// Attempts in turn, down the ranking, until one answers.
import { type Adaptation, adaptationFor, learnAdaptations, readapt } from '../apis/adaptation';
import { replyHeaders } from '../apis/headers';
import { learnKeyHeader, otherKeyHeader } from '../apis/key-header';
import { errorBodyFor, type UpstreamError } from '../apis/upstream-error';
import type { Destination, Failure, Outcome } from '../values/decision';
import { revealRefusal } from './late-refusal';
import { callPod, type Exchange } from './pod-call';
import { retryHeaders } from './reply';
import type { Upstream } from './upstream';

export const NO_USAGE = { inputTokens: 0, outputTokens: 0 };

/** When every attempt fails, the caller is shown the error that it can best act on. */
const USEFULNESS: UpstreamError['kind'][] = [
  'unsupported',
  'declined',
  'overflow',
  'fault',
  'busy',
  'refused',
  'rejected',
];
/** What a caller is told when the backend is busy or unavailable, and has not said for how long. */
const BUSY_RETRY_MS = 2000;
/**
 * The calls that one request may make beyond one for each attempt, over all its attempts. Mistral, the strictest
 * server known, can need five on a first request.
 */
const MOST_RESENDS = 8;

/** An attempt that a gateway made, and that failed. */
export interface FailedAttempt {
  adaptation: Adaptation;
  error: UpstreamError;
}

/** Always settles the decision. */
export async function relay(exchange: Exchange, upstream: Upstream, first?: FailedAttempt): Promise<Outcome> {
  const { call, decision, sink, cancellation } = exchange;
  let shown: { error: UpstreamError; target: Destination } | undefined;
  let outcome: Outcome = { result: 'cancelled', usage: NO_USAGE };
  let adaptation = first?.adaptation;
  let resends = 0;
  const mayResend = (): boolean => resends++ < MOST_RESENDS;
  try {
    for (let error = first?.error; ; error = undefined) {
      const { target } = decision;
      adaptation ??= adaptationFor(call, target);
      if (!error || error.stale) {
        let result = error ? { error } : await callPod(exchange, upstream.poolFor(target.config), adaptation);
        if (result.error?.stale && mayResend())
          result = await callPod(exchange, upstream.freshPoolFor(target.config), adaptation);
        if (!result.error) {
          if (result.outcome.result === 'completed') learnAdaptations(call, adaptation, target);
          if (adaptation.keyHeader && result.outcome.result === 'completed')
            learnKeyHeader(adaptation.keyHeader, target);
          return (outcome = result.outcome);
        }
        error = result.error;
      }
      error = await revealRefusal({ call, decision, adaptation }, upstream, error, mayResend);
      const keyHeader: string | undefined =
        error.unusable === 'KeyRefused' && !adaptation.keyHeader
          ? otherKeyHeader((adaptation.translated ?? call).dialect, target)
          : undefined;
      adaptation = keyHeader ? { ...adaptation, keyHeader } : readapt(call, adaptation, error, target);
      if (adaptation && mayResend()) continue;
      adaptation = undefined;
      if (!shown || isMoreUseful(error, shown.error)) shown = { error, target };
      if (error.kind === 'rejected')
        outcome = { result: error.status === 504 ? 'cancelled' : 'rejected', usage: error.usage ?? NO_USAGE };
      else if (await decision.failOver(failureOf(error, error.kind))) continue;
      else outcome = { result: error.kind === 'refused' ? 'rejected' : 'failed', usage: NO_USAGE };
      break;
    }
  } finally {
    decision.settle(outcome);
  }

  if (cancellation.cancelled) return outcome;
  const { error, target } = shown;
  const headers = {
    ...replyHeaders(error.headers ?? {}, decision, target),
    ...retryHeaders(error.retryAfterMs ?? (error.kind === 'busy' || error.status === 503 ? BUSY_RETRY_MS : undefined)),
    'content-type': 'application/json',
  };
  sink.whole({ status: error.status, headers, body: errorBodyFor(call.dialect, error, target.config.name) });
  return outcome;
}

/** Leaves out the backend's own words, which may quote the prompt. */
function failureOf(
  { usage, retryAfterMs, cause, unusable, mayBeProvoked }: UpstreamError,
  kind: Failure['kind'],
): Failure {
  return { kind, usage, retryAfterMs, cause, unusable, mayBeProvoked };
}

function isMoreUseful(error: UpstreamError, than: UpstreamError): boolean {
  const gain = USEFULNESS.indexOf(error.kind) - USEFULNESS.indexOf(than.kind);
  return gain === 0 ? (error.retryAfterMs ?? Infinity) <= (than.retryAfterMs ?? Infinity) : gain > 0;
}
