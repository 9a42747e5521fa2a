import { createServer, type RequestListener, type Server, type ServerOptions } from 'node:http';
import { createServer as createSecureServer, type Server as SecureServer } from 'node:https';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { LIMITS } from '../../apis/limits';
import type { Transport } from '../listener';
import type { OpenRequests } from '../open-requests';
import { HttpExchange } from './http-exchange';

const OPTIONS: ServerOptions = {
  maxHeaderSize: LIMITS.headerBytes,
  headersTimeout: LIMITS.headersMs,
  requestTimeout: LIMITS.uploadMs,
  connectionsCheckingInterval: 1000,
  // Longer than the idle time of common clients and load balancers, so that they are the side to close.
  keepAliveTimeout: 120_000,
};

export function createHttpTransport(dispatcher: Dispatcher, openRequests: OpenRequests): Transport {
  const handle: RequestListener = (request, response) =>
    new HttpExchange(request, response, dispatcher, openRequests).start();
  const plain = withTimeLimits(createServer(OPTIONS, handle));
  let secure: SecureServer | undefined;
  let current: Server = plain;

  return {
    accept: (socket) => void current.emit('connection', socket),
    configure(tls) {
      if (tls) {
        secure ??= withTimeLimits(createSecureServer({ ...OPTIONS, handshakeTimeout: LIMITS.headersMs }, handle));
        secure.setSecureContext(tls);
      }
      current = (tls && secure) ?? plain;
    },
    close() {
      plain.close().closeAllConnections();
      secure?.close().closeAllConnections();
    },
  };
}

/** Node starts to enforce a server's time limits on this event, which one that is handed its sockets never sees. */
function withTimeLimits<S extends Server>(server: S): S {
  server.emit('listening');
  return server;
}
