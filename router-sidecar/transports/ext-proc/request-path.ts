// The first half of a gateway's stream: gather the request, decide, and tell the gateway where to send it.
import { messageOf } from '../../../errors/input-error';
import { adaptationFor } from '../../apis/adaptation';
import type { CallContext, Headers } from '../../apis/call';
import type { Dialect } from '../../apis/dialect';
import { chat } from '../../apis/dialects';
import { headerValue } from '../../apis/headers';
import { rewriteBody } from '../../apis/rewrite-body';
import { faultOf } from '../../apis/upstream-error';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { CollectingSink } from '../../dispatch/reply';
import { Refusal } from '../../values/refusal';
import type { Cancellation } from '../../values/request';
import { type ApiRoute, readContext, routeOf } from '../api-routes';
import { corsFor } from '../cors';
import { Upload } from '../upload';
import {
  destinationMetadata,
  type EnvoyRequest,
  headersOf,
  immediateResponse,
  type Send,
  sendStreamed,
  subsetHint,
} from './envoy-messages';
import { reachableEndpoints, requestMutation, resolveAddress } from './pick-endpoint';
import { type BodyMode, ResponsePath } from './response-path';

export class RequestPath {
  /** Set once a backend has been chosen. */
  response: ResponsePath | undefined;

  /** Added to every reply. */
  corsHeaders: Headers | undefined;

  readonly #upload = new Upload();
  #head: { route: ApiRoute; context: CallContext; trusted: boolean } | undefined;
  #dialect = chat;
  #hint: string[] | undefined;
  #fullDuplex = false;
  #responseMode: BodyMode = 'STREAMED';
  #complete = false;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly metadata: Headers,
    private readonly send: Send,
    private readonly cancellation: Cancellation,
  ) {}

  /** The format in which to refuse. */
  get dialect(): Dialect {
    return this.#dialect;
  }

  async receive(message: EnvoyRequest): Promise<void> {
    const { requestHeaders, requestBody } = message;
    this.#hint = subsetHint(message) ?? this.#hint;
    if (requestHeaders) {
      const headers = headersOf(requestHeaders);
      const cors = corsFor(this.dispatcher, headerValue(headers, ':method'), headers);
      this.corsHeaders = cors?.headers;
      if (cors?.preflight) return this.send(immediateResponse(cors.preflight));
      this.#begin(headers, message.protocolConfig);
      if (requestHeaders.endOfStream) await this.#route(false);
      else if (!this.#fullDuplex) this.send({ requestHeaders: {} });
    } else if (requestBody) {
      this.#upload.add(requestBody.body);
      if (requestBody.endOfStream || !this.#fullDuplex) await this.#route(false);
    } else {
      if (!this.#complete) await this.#route(true);
      if (this.response) this.send({ requestTrailers: {} });
    }
  }

  close(): void {
    this.#upload.discard();
    this.response?.close();
  }

  #begin(headers: Headers, protocol: EnvoyRequest['protocolConfig']): void {
    const target = headerValue(headers, ':path') ?? '';
    const route = routeOf(headerValue(headers, ':method') ?? 'POST', target, headers);
    this.#dialect = route.dialect;

    // Envoy announces its modes from version 1.34. An older one can name them in the stream's metadata.
    const named = headerValue(this.metadata, 'x-signalbox-body-mode');
    const requestMode = protocol?.requestBodyMode ?? named ?? 'BUFFERED';
    this.#fullDuplex = requestMode === 'FULL_DUPLEX_STREAMED';
    this.#responseMode = protocol?.responseBodyMode ?? (this.#fullDuplex ? 'FULL_DUPLEX_STREAMED' : 'STREAMED');
    if ((!this.#fullDuplex && requestMode !== 'BUFFERED') || this.#responseMode === 'BUFFERED_PARTIAL') {
      const message = `The gateway's body modes are ${requestMode} and ${this.#responseMode}. Use FULL_DUPLEX_STREAMED or BUFFERED.`;
      throw new Refusal('not_ready', message);
    }

    // The gateway's key proves the gateway. Each request still needs its own client's.
    const { clientKeys } = this.dispatcher;
    const caller = clientKeys.identify(headers) ?? headerValue(headers, 'x-forwarded-for');
    this.#head = { route, context: readContext(target, headers, caller), trusted: clientKeys.isGateway(this.metadata) };
  }

  async #route(endsWithTrailers: boolean): Promise<void> {
    if (!this.#head || this.#complete) {
      throw new Refusal('invalid_request', 'The gateway must send the request headers, and then one body.');
    }
    this.#complete = true;
    const { dispatcher, send, cancellation } = this;
    const { route, context, trusted } = this.#head;
    const received = await this.#upload.take(context.headers);
    if (route.answer) return send(immediateResponse(await route.answer(dispatcher, received, context)));
    if (route.relay) {
      const sink = new CollectingSink();
      await route.relay(dispatcher, context, sink, cancellation);
      return sink.reply && send(immediateResponse(sink.reply));
    }

    const call = dispatcher.read(route.dialect, received, context);
    call.request.endpointSubset = reachableEndpoints(dispatcher, trusted, this.#hint);
    // A reply that the router never sees cannot be translated back.
    if (this.#responseMode === 'NONE' && call.translation) {
      call.request.translatable = false;
      call.request.whyUntranslatable = "the gateway's response body mode is NONE";
      call.translation = undefined;
    }
    const { decision, span } = await dispatcher.decide(call, cancellation);
    const { config, key } = decision.target;
    const adaptation = adaptationFor(call, decision.target);
    adaptation.addUsage &&= this.#responseMode !== 'NONE';
    const source = { call, decision, adaptation };
    this.response = new ResponsePath({ source, span, mode: this.#responseMode, cancellation, dispatcher, send });

    let address: string;
    try {
      address = await resolveAddress(decision.endpoint.address);
    } catch (error) {
      return this.response.failOver(faultOf(messageOf(error)));
    }
    if (cancellation.cancelled) return;
    const sent = adaptation.translated ?? call;
    const { outputCap, priority } = decision;
    const body = rewriteBody(sent, { backend: config, outputCap, priority, ...adaptation });
    // Another backend may share this address, so the key is withheld here as well as by the subset.
    const headerMutation = requestMutation(sent, decision, { address, key: trusted ? key : undefined, body });
    const dynamicMetadata = destinationMetadata(address);
    this.response.sent = true;
    if (this.#fullDuplex) {
      send({ requestHeaders: { response: { headerMutation, clearRouteCache: true } }, dynamicMetadata });
      sendStreamed(send, 'requestBody', body, !endsWithTrailers);
    } else {
      const response = { headerMutation, bodyMutation: { body }, clearRouteCache: true };
      send({ requestBody: { response }, dynamicMetadata });
    }
  }
}
