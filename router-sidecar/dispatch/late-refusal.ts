// On two of its APIs, vLLM opens a stream before it compiles the request's schema. If that fails, the stream breaks as
// it would in a crash. Asked again without a stream, it says what was wrong.
import type { Decision } from '../values/decision';
import type { Call } from '../apis/call';
import { isEventStream, upstreamHeaders } from '../apis/headers';
import { withMembers } from '../apis/json/splice';
import { type Line, targetOf } from './upstream';
import { readUpstreamError, redact, type UpstreamError } from '../apis/upstream-error';

/** A refusal comes before the request is queued. This bound is chosen, not measured. */
const WAIT_MS = 5000;

export function mayHideRefusal({ dialect, body, request }: Call, { target }: Decision, error: UpstreamError): boolean {
  if (!error.brokenOff || !dialect.refusesLate || (target.config.engine ?? 'vllm') !== 'vllm') return false;
  // Hosted APIs name their own faults `server_error` or `api_error`, and would bill a second call.
  if (error.body !== undefined && !/internal_?(server)?_?error/i.test(error.body)) return false;
  return body.background !== true && (request.needs.includes('json') || request.needs.includes('tools'));
}

/** The pod's reason for refusing the request, or else the original error. */
export async function askWhy(
  call: Call,
  { target, endpoint }: Decision,
  line: Line,
  error: UpstreamError,
): Promise<UpstreamError> {
  const changes = new Map([
    ['model', JSON.stringify(target.config.model)],
    ['stream', 'false'],
    [call.dialect.capFields[0], '1'],
  ]);
  try {
    const { statusCode, headers, body } = await line.agent.request({
      ...targetOf(endpoint, call),
      method: 'POST',
      headers: upstreamHeaders(call, target),
      body: withMembers(call.raw, call.spans, changes),
      signal: AbortSignal.timeout(
        Math.max(0, Math.min(WAIT_MS, Math.ceil((call.context.deadline ?? Infinity) - Date.now()))),
      ),
    });
    if (statusCode < 400 || isEventStream(headers)) {
      body.on('error', () => undefined).destroy();
      return error;
    }
    const reason = readUpstreamError(statusCode, headers, redact(await body.text(), target.key), call);
    // A complaint about the cap of 1 is about this question, not the caller's.
    const isAboutRequest = ['rejected', 'declined', 'overflow'].includes(reason.kind);
    return isAboutRequest && !reason.message.includes(call.dialect.capFields[0]) ? reason : error;
  } catch {
    return error;
  }
}
