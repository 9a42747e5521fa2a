// On two of its APIs, vLLM opens a stream before it compiles the request's schema. If that fails, the stream breaks as
// it would in a crash. Asked again without a stream, it says what was wrong.
import type { Call } from '../apis/call';
import { isEventStream } from '../apis/headers';
import { withMembers } from '../apis/json/splice';
import { overridden } from '../apis/override';
import { readUpstreamError, redact, type UpstreamError } from '../apis/upstream-error';
import { blamesRequest } from '../values/decision';
import type { Place } from '../values/place';
import type { ReplySource } from './reply-reader';
import type { Upstream } from './upstream';

/** A refusal comes before the request is queued. This bound is chosen, not measured. */
const WAIT_MS = 5000;

function mayHideRefusal({ dialect, body, request }: Call, { target }: Place, error: UpstreamError): boolean {
  if (!error.brokenOff || !dialect.refusesLate || (target.config.engine ?? 'vllm') !== 'vllm') return false;
  // Hosted APIs name their own faults `server_error` or `api_error`, and would bill a second call.
  if (error.body !== undefined && !/internal_?(server)?_?error/i.test(error.body)) return false;
  return body.background !== true && (request.needs.includes('json') || request.needs.includes('tools'));
}

/** The pod's reason for refusing the request, if the error may hide one; or else the error itself. */
export async function revealRefusal(
  { call, decision, adaptation }: ReplySource,
  upstream: Upstream,
  error: UpstreamError,
  mayAsk = (): boolean => true,
): Promise<UpstreamError> {
  if (adaptation.translated || !mayHideRefusal(call, decision, error) || !mayAsk()) return error;
  const { target } = decision;
  const { raw, spans } = overridden(call, target.config);
  const changes = new Map<string, string | undefined>([
    ['model', JSON.stringify(target.config.model)],
    ['stream', 'false'],
    [call.dialect.capFields[0], '1'],
    ['priority', undefined],
  ]);
  try {
    const { statusCode, headers, body } = await upstream.request(decision, call, {
      method: 'POST',
      body: withMembers(raw, spans, changes),
      waitMs: WAIT_MS,
    });
    if (statusCode < 400 || isEventStream(headers)) {
      body.on('error', () => undefined).destroy();
      return error;
    }
    const reason = readUpstreamError(statusCode, headers, redact(await body.text(), target.key), call);
    // A complaint about the cap of 1 is about this question, not the caller's.
    const isAboutRequest = reason.kind === 'rejected' || blamesRequest(reason.kind);
    return isAboutRequest && !reason.message.includes(call.dialect.capFields[0]) ? reason : error;
  } catch {
    return error;
  }
}
