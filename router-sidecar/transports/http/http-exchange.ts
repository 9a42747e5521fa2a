import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Cancellation } from '../../values/request';
import type { CallContext, Headers } from '../../apis/call';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { refusalReply, type Reply, type ReplySink } from '../../dispatch/reply';
import { type ApiRoute, readContext, routeOf } from '../api-routes';
import { type Cors, corsFor } from '../cors';
import type { OpenRequests } from '../open-requests';
import { reviewRouteOf } from '../review/review-routes';
import { Upload } from '../upload';

/**
 * One HTTP request and its reply. Routing and the last write each wait for the end of the event loop's turn. Under load
 * that runs like work together, while its code and tables are in the processor's cache.
 */
export class HttpExchange implements ReplySink {
  readonly #cancellation = new Cancellation();
  readonly #upload = new Upload();
  readonly #route: ApiRoute;
  readonly #cors: Cors | undefined;

  constructor(
    private readonly request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly dispatcher: Dispatcher,
    private readonly openRequests: OpenRequests,
  ) {
    const { method = '', url = '' } = request;
    this.#route = reviewRouteOf(method, url) ?? routeOf(method, url, request.headers);
    this.#cors = corsFor(dispatcher, request.method, request.headers);
  }

  start(): void {
    const { request, response, dispatcher, openRequests } = this;
    openRequests.opened();
    let open = true;
    const close = (): void => {
      if (!open) return;
      open = false;
      this.#upload.discard();
      if (!response.writableEnded) this.#cancellation.cancel();
      openRequests.closed();
    };
    response.on('close', close);
    if (!response.socket) closeWithSocket(response, request.socket, close);
    if (this.#cors?.preflight) return this.whole(this.#cors.preflight);
    try {
      const { authorize } = this.#route;
      authorize?.(dispatcher, request.headers);
      const caller = (!authorize && dispatcher.clientKeys.identify(request.headers)) || request.socket.remoteAddress;
      const context = readContext(request.url ?? '', request.headers, caller);
      request.on('data', (chunk: Buffer) => this.#receive(chunk));
      request.on('end', () => setImmediate(() => void this.#serve(context)));
    } catch (error) {
      this.#refuse(error);
    }
  }

  whole({ status, headers, body }: Reply): void {
    if (status !== 204) headers['content-length'] = String(Buffer.byteLength(body));
    const response = this.#writeHead(status, headers);
    setImmediate(() => response.end(body));
  }

  open(headers: Headers): void {
    this.#writeHead(200, headers);
  }

  write(events: string): boolean {
    return this.response.write(events, 'latin1');
  }

  onDrain(resume: () => void): void {
    this.response.once('drain', resume);
  }

  end(events: string): void {
    // A caller that has stopped reading would otherwise keep the connection for ever.
    if (this.response.writableNeedDrain) this.response.setTimeout(60_000, () => this.response.destroy());
    this.response.end(events, 'latin1');
  }

  /** After a refusal the rest is read and dropped: closing now could reset the connection before the reply is read. */
  #receive(chunk: Buffer): void {
    if (this.response.headersSent) return;
    try {
      this.#upload.add(chunk);
    } catch (error) {
      this.#refuse(error);
    }
  }

  async #serve(context: CallContext): Promise<void> {
    if (this.response.headersSent || this.#cancellation.cancelled) return;
    const { dispatcher } = this;
    const route = this.#route;
    try {
      const taken = this.#upload.take(context.headers);
      const body = taken instanceof Promise ? await taken : taken;
      if (route.answer) this.whole(await route.answer(dispatcher, body, context));
      else if (route.relay) await route.relay(dispatcher, context, this, this.#cancellation);
      else await dispatcher.serve(dispatcher.read(route.dialect, body, context), this, this.#cancellation);
    } catch (error) {
      this.#refuse(error);
    }
  }

  #refuse(error: unknown): void {
    const refusal = this.dispatcher.refuse(error);
    if (this.response.headersSent) this.response.destroy();
    else this.whole(refusalReply(refusal, this.#route.dialect));
  }

  #writeHead(status: number, headers: Headers): ServerResponse {
    if (this.#cors) Object.assign(headers, this.#cors.headers);
    if (this.openRequests.draining) headers.connection = 'close';
    return this.response.writeHead(status, headers);
  }
}

/** Node does not tell a pipelined response, which is still waiting for its turn at the socket, that the socket closed. */
function closeWithSocket(response: ServerResponse, socket: Socket, close: () => void): void {
  socket.setMaxListeners(0).once('close', close);
  response.once('socket', () => socket.off('close', close));
}
