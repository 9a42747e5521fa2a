// Between gRPC's terms and the dispatcher's.
import { Metadata, type ServerUnaryCall, status, type StatusObject } from '@grpc/grpc-js';
import type { RouteRequest__Output } from '../../../proto/generated/signalbox/v1/RouteRequest';
import { Refusal, type RefusalCode } from '../../values/refusal';
import { Cancellation } from '../../values/request';
import { sessionInHeaders } from '../../apis/agent-session';
import { type Call, type CallContext, type Headers, parseJsonObject } from '../../apis/call';
import { invalid } from '../../apis/conversation';
import { chat } from '../../apis/dialects';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { headerValue } from '../../apis/headers';
import { withMembers } from '../../apis/json/splice';
import { checkSize } from '../api-routes';

export type GrpcCall = Pick<ServerUnaryCall<unknown, unknown>, 'metadata' | 'getDeadline' | 'getPeer' | 'cancelled'> & {
  once(event: 'cancelled', listener: () => void): unknown;
};

const STATUS: Record<RefusalCode, status> = {
  invalid_request: status.INVALID_ARGUMENT,
  context_length_exceeded: status.INVALID_ARGUMENT,
  no_capable_backend: status.INVALID_ARGUMENT,
  invalid_api_key: status.UNAUTHENTICATED,
  thread_unsupported_request: status.INVALID_ARGUMENT,
  upgrade_required: status.UNIMPLEMENTED,
  not_found: status.NOT_FOUND,
  model_not_found: status.NOT_FOUND,
  unknown_decision: status.NOT_FOUND,
  duplicate_feedback: status.ALREADY_EXISTS,
  request_too_large: status.RESOURCE_EXHAUSTED,
  budget_exhausted: status.RESOURCE_EXHAUSTED,
  capacity_exhausted: status.RESOURCE_EXHAUSTED,
  rate_limit_exceeded: status.RESOURCE_EXHAUSTED,
  cancelled: status.CANCELLED,
  internal_error: status.INTERNAL,
  upstream_error: status.UNAVAILABLE,
  no_healthy_backend: status.UNAVAILABLE,
  not_ready: status.UNAVAILABLE,
  deadline_exceeded: status.DEADLINE_EXCEEDED,
};

export function statusOf({ code, message, details }: Refusal): StatusObject {
  const metadata = new Metadata();
  metadata.set('x-signalbox-code', code);
  if (details.retryAfterMs !== undefined) {
    metadata.set('grpc-retry-pushback-ms', String(Math.ceil(details.retryAfterMs)));
  }
  // The message travels in a trailer, which clients limit to 8 KiB once it is percent-encoded.
  return { code: STATUS[code], details: Buffer.from(message).toString('utf8', 0, 2000), metadata };
}

export function metadataOf(call: GrpcCall): Headers {
  return call.metadata.getMap() as Headers;
}

/** Checks the caller's key. Of the metadata, only the trace context goes upstream. */
export function contextOf(call: GrpcCall, dispatcher: Dispatcher): CallContext {
  const metadata = metadataOf(call);
  const deadline = Number(call.getDeadline());
  return {
    caller: dispatcher.clientKeys.identify(metadata) ?? call.getPeer().replace(/:\d+$/, ''),
    headers: {
      traceparent: metadata.traceparent,
      tracestate: metadata.tracestate,
      'x-signalbox-audition': metadata['x-signalbox-audition'],
    },
    session: headerValue(metadata, 'x-signalbox-session'),
    agentSession: sessionInHeaders(metadata),
    deadline: Number.isFinite(deadline) ? deadline : undefined,
  };
}

export function cancellationOf(call: GrpcCall): Cancellation {
  const cancellation = new Cancellation();
  if (call.cancelled) cancellation.cancel();
  else call.once('cancelled', () => cancellation.cancel());
  return cancellation;
}

/** The chat completion that a request stands for. */
export function chatCall(
  request: RouteRequest__Output,
  context: CallContext,
  dispatcher: Dispatcher,
  streamed = false,
): Call {
  const { prompt, messages, bodyJson, model, maxTokens, session } = request;
  if ([prompt, messages, bodyJson].filter(({ length }) => length > 0).length !== 1) {
    throw invalid('prompt', "or 'messages' or 'body_json' must be set, and only one of them");
  }
  const base = Buffer.from(
    bodyJson || JSON.stringify({ messages: prompt ? [{ role: 'user', content: prompt }] : messages }),
  );
  checkSize(base.length);
  const changes = new Map<string, string>();
  if (model) changes.set('model', JSON.stringify(model));
  if (maxTokens) changes.set('max_tokens', String(maxTokens));
  if (streamed) changes.set('stream', 'true').set('stream_options', '{"include_usage":true}');
  const body = changes.size > 0 ? withMembers(base, parseJsonObject(base).spans, changes) : base;
  return dispatcher.read(chat, body, { ...context, session: session || context.session });
}

/** A backend's error, as the refusal that gRPC callers see. */
export function refusalOfStatus(httpStatus: number, message: string, retryAfterMs?: number): Refusal {
  if (httpStatus === 429) return new Refusal('capacity_exhausted', message, { retryAfterMs });
  if (httpStatus === 504) return new Refusal('deadline_exceeded', message);
  return new Refusal(httpStatus < 500 ? 'invalid_request' : 'upstream_error', message, { retryAfterMs });
}
