// OpenTelemetry spans in the GenAI conventions. They never hold prompts or answers.
import { defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { trace } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { Api } from '../../crds/schema/backend';
import type { Call } from '../apis/call';
import type { CallSpan } from '../dispatch/call-observer';

export interface Tracing {
  startSpan(call: Call): CallSpan;
  close(): Promise<void>;
}

const OPERATIONS: Record<Api, string> = {
  chat: 'chat',
  responses: 'chat',
  messages: 'chat',
  completions: 'text_completion',
  embeddings: 'embeddings',
};

/** Configured by the standard OTEL_ variables. */
export function startTracing(): Tracing {
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({ 'service.name': 'signalbox' }).merge(
      detectResources({ detectors: [envDetector] }),
    ),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  const tracer = provider.getTracer('signalbox');
  const propagator = new W3CTraceContextPropagator();

  function startSpan(call: Call): CallSpan {
    const { dialect, context, request } = call;
    const operation = OPERATIONS[dialect.api];
    const parent = propagator.extract(ROOT_CONTEXT, context.headers, defaultTextMapGetter);
    const attributes = {
      'gen_ai.operation.name': operation,
      'gen_ai.provider.name': dialect.provider,
      'gen_ai.request.max_tokens': request.maxOutputTokens,
    };
    const span = tracer.startSpan(operation, { kind: SpanKind.CLIENT, attributes }, parent);
    // A copy, since the calls of one top-k request start from the same context.
    call.context = { ...context, headers: { ...context.headers } };
    propagator.inject(trace.setSpan(parent, span), call.context.headers, defaultTextMapSetter);
    const fail = (type: string): void =>
      void span.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR });

    return {
      end({ backend, endpoint, forecast }, outcome) {
        const portAt = endpoint.address.lastIndexOf(':');
        span.updateName(`${operation} ${backend.model}`).setAttributes({
          'gen_ai.request.model': backend.model,
          'gen_ai.usage.input_tokens': outcome?.usage.inputTokens,
          'gen_ai.usage.output_tokens': outcome?.usage.outputTokens,
          'server.address': endpoint.address.slice(0, portAt),
          'server.port': Number(endpoint.address.slice(portAt + 1)),
          'signalbox.backend': backend.name,
          'signalbox.predicted_quality': forecast.quality,
        });
        if (outcome && outcome.result !== 'completed') fail(outcome.result);
        span.end();
      },
      refused({ code }) {
        fail(code);
        span.end();
      },
    };
  }

  return { startSpan, close: () => provider.shutdown() };
}
