import type { Dispatcher } from '../../dispatch/dispatcher';
import type { Tls, Transport } from '../listener';
import type { OpenRequests } from '../open-requests';

/** Loads gRPC at the first connection. Most sidecars never get one, and keep the start-up time and the memory. */
export function lazyGrpcTransport(dispatcher: Dispatcher, openRequests: OpenRequests): Transport {
  let loading: Promise<Transport> | undefined;
  let tls: Tls;
  return {
    accept(socket) {
      socket.on('error', () => socket.destroy());
      loading ??= import('./grpc-transport.js').then(({ createGrpcTransport }) => {
        const transport = createGrpcTransport(dispatcher, openRequests);
        transport.configure(tls);
        return transport;
      });
      void loading.then((transport) => transport.accept(socket));
    },
    configure(next) {
      tls = next;
      void loading?.then((transport) => transport.configure(next));
    },
    close: () => void loading?.then((transport) => transport.close()),
  };
}
