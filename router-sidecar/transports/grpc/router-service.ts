// signalbox.v1.Router
import type { handleUnaryCall } from '@grpc/grpc-js';
import type { ReportRequest__Output } from '../../../proto/generated/signalbox/v1/ReportRequest';
import type { RouteRequest__Output } from '../../../proto/generated/signalbox/v1/RouteRequest';
import type { RouteResponse } from '../../../proto/generated/signalbox/v1/RouteResponse';
import type { RouteResult } from '../../../proto/generated/signalbox/v1/RouteResult';
import type { RouterHandlers } from '../../../proto/generated/signalbox/v1/Router';
import type { Call, CallContext } from '../../apis/call';
import { invalid } from '../../apis/conversation';
import { keysToRemember } from '../../apis/conversation-keys';
import { LIMITS } from '../../apis/limits';
import { rewriteBody } from '../../apis/rewrite-body';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { NO_USAGE } from '../../dispatch/relay';
import type { Decision, Outcome } from '../../values/decision';
import { Refusal } from '../../values/refusal';
import type { Cancellation } from '../../values/request';
import { readFeedback } from '../feedback';
import type { OpenRequests } from '../open-requests';
import { generate } from './generate';
import { cancellationOf, chatCall, contextOf, statusOf } from './grpc-call';

const RESULTS: Record<string, Outcome['result'] | undefined> = {
  RESULT_UNSPECIFIED: 'completed',
  RESULT_COMPLETED: 'completed',
  RESULT_CANCELLED: 'cancelled',
  RESULT_REJECTED: 'rejected',
  RESULT_FAILED: 'failed',
};

export function routerService(dispatcher: Dispatcher, openRequests: OpenRequests): RouterHandlers {
  const { core } = dispatcher;

  function unary<Request, Response>(
    handle: (request: Request, context: CallContext, cancellation: Cancellation) => Promise<Response>,
  ): handleUnaryCall<Request, Response> {
    return (call, respond) => {
      openRequests.opened();
      void (async () => handle(call.request, contextOf(call, dispatcher), cancellationOf(call)))()
        .then(
          (response) => respond(null, response),
          (error: unknown) => respond(statusOf(dispatcher.refuse(error))),
        )
        .finally(() => openRequests.closed());
    };
  }

  return {
    Route: unary(async (request, context, cancellation) => {
      const call = chatCall(request, context, dispatcher);
      const { decision, span } = await dispatcher.decide(call, cancellation);
      span?.end(decision);
      return handOver(call, decision, cancellation);
    }),

    RouteBatch: unary(async ({ requests }, context, cancellation) => ({
      results: await routeBatch(requests, context, cancellation, dispatcher),
    })),

    Generate(stream) {
      openRequests.opened();
      stream.once('close', () => openRequests.closed());
      generate(stream, dispatcher).then(
        () => stream.end(),
        (error: unknown) => stream.emit('error', statusOf(dispatcher.refuse(error))),
      );
    },

    Report: unary(async (request) => {
      await core.report(request.decision, outcomeOf(request), request);
      return {};
    }),

    Feedback: unary(async (request) => {
      await core.feedback(...readFeedback(request));
      return {};
    }),

    Explain: unary((request, context) => core.explain(chatCall(request, context, dispatcher).request)),
  };
}

async function handOver(call: Call, decision: Decision, cancellation: Cancellation): Promise<RouteResponse> {
  let handed = false;
  try {
    if (!cancellation.cancelled) {
      const keys = keysToRemember(call);
      await Promise.all([decision.detach(), keys.length > 0 && decision.remember(keys)]);
      handed = !cancellation.cancelled;
    }
  } finally {
    // A caller that never gets the id can never report it.
    if (!handed) decision.settle({ result: 'cancelled', usage: NO_USAGE });
  }
  const { id, target, endpoint, forecast, outputCap } = decision;
  return {
    decision: id,
    backend: target.config.name,
    model: target.config.model,
    endpoint: endpoint.url,
    forecast,
    ranking: decision.ranking(),
    maxTokens: outputCap,
    ...(target.config.request && {
      bodyJson: rewriteBody(call, { backend: target.config, outputCap }).toString(),
      headers: target.config.request.headers,
    }),
  };
}

/** One bad request refuses only itself. */
async function routeBatch(
  requests: RouteRequest__Output[],
  context: CallContext,
  cancellation: Cancellation,
  dispatcher: Dispatcher,
): Promise<RouteResult[]> {
  if (requests.length > LIMITS.batchRequests) throw invalid('requests', `may hold at most ${LIMITS.batchRequests}`);
  const refused = (error: unknown): RouteResult => {
    const { code, message } = dispatcher.refuse(error);
    return { refusal: { code, message } };
  };
  const results: RouteResult[] = [];
  const calls: { call: Call; index: number }[] = [];
  requests.forEach((request, index) => {
    try {
      calls.push({ call: chatCall(request, context, dispatcher), index });
    } catch (error) {
      results[index] = refused(error);
    }
  });
  const decisions = await dispatcher.core.decideBatch(calls.map(({ call }) => call.request));
  await Promise.all(
    decisions.map(async (decision, position) => {
      const { call, index } = calls[position];
      results[index] =
        decision instanceof Refusal ? refused(decision) : { route: await handOver(call, decision, cancellation) };
    }),
  );
  return results;
}

function outcomeOf({ result: name, usage, firstTokenMs, durationMs }: ReportRequest__Output): Outcome {
  const result = RESULTS[name];
  if (!result) throw invalid('result', 'is not a known Result');
  if (result === 'completed' && !usage) throw invalid('usage', 'is needed to book a completed call');
  for (const [field, value = 0] of Object.entries({ first_token_ms: firstTokenMs, duration_ms: durationMs })) {
    if (!(value >= 0 && value < Infinity)) throw invalid(field, 'must be a number from 0 up');
  }
  return { result, usage: usage ?? NO_USAGE };
}
