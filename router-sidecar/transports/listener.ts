import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { InputError, messageOf } from '../../errors/input-error';
import type { RouterSecrets } from '../../crds/router-config';
import { LIMITS } from '../apis/limits';

export type Tls = RouterSecrets['tls'];

/** A protocol served on sockets that a listener accepts. Keeping the two apart lets TLS change with no restart. */
export interface Transport {
  accept(socket: Socket): void;
  /** Called after each change of configuration. TLS applies to new connections. */
  configure(tls: Tls): void;
  /** Cuts every connection. */
  close(): void;
}

/** Linux's default `somaxconn`, past which a larger number has no effect. */
const BACKLOG = 4096;

export function listenFor(transport: Transport, name: string, host: string, port: number): Promise<Server> {
  const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 }, (socket) =>
    transport.accept(socket),
  );
  server.maxConnections = LIMITS.connections;
  return listen(server, name, host, port);
}

export async function listen<S extends Server>(server: S, name: string, host: string, port: number): Promise<S> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw new InputError(`cannot listen on ${host}:${port} (${messageOf(error)}). Choose another with --${name}-port`);
  }
  // A failed accept, such as running out of file descriptors, loses one connection and no more.
  return server.on('error', () => undefined);
}

export const portOf = (server: Server): number => (server.address() as AddressInfo).port;
