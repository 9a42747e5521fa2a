import { Agent, type Dispatcher } from 'undici';
import { parseDuration } from '../../crds/duration';
import type { BackendConfig, Endpoint } from '../../crds/router-config';
import type { CallContext } from '../apis/call';
import type { Dialect } from '../apis/dialect';
import { egressProxy } from './egress-proxy';
import { guardedConnector } from './target-guard';

/** What the address and the headers of a call are made from. */
export interface Outgoing {
  context: CallContext;
  dialect: Pick<Dialect, 'path' | 'keyHeader'>;
}

/** A connection pool, and the times that a call through it is allowed. */
export interface Line {
  agent: Dispatcher;
  timeoutsMs: { firstToken: number; idle: number; response: number };
}

const errorsOfUsedSockets = new WeakSet<Error>();

/** Whether the error ended a connection that had already carried a reply. */
export const hadBeenUsed = (error: Error): boolean => errorsOfUsedSockets.has(error);

/** Connection pools to the backends. */
export class Upstream {
  /** By connect time-out, which undici fixes for each pool, and by whether connections are kept. */
  readonly #agents = new Map<string, Agent>();
  readonly #lines = new WeakMap<BackendConfig, Line>();

  constructor() {
    // A bad setting stops the router from starting, rather than failing every request.
    egressProxy();
  }

  lineTo(backend: BackendConfig): Line {
    let line = this.#lines.get(backend);
    if (!line) this.#lines.set(backend, (line = this.#line(backend, true)));
    return line;
  }

  /** Each call on it gets a new connection. When one kept connection is dead, the others often are too. */
  freshLineTo(backend: BackendConfig): Line {
    return this.#line(backend, false);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()));
  }

  #line({ timeouts }: BackendConfig, keep: boolean): Line {
    const [firstToken, idle, response] = [timeouts.firstToken, timeouts.idle, timeouts.response].map(parseDuration);
    const name = `${timeouts.connect} ${keep}`;
    const agent = this.#agents.get(name) ?? createAgent(parseDuration(timeouts.connect), keep);
    this.#agents.set(name, agent);
    return { agent, timeoutsMs: { firstToken, idle, response } };
  }
}

function createAgent(connectMs: number, keep: boolean): Agent {
  const connect = guardedConnector(connectMs);
  return new Agent({
    connect: (options, callback) =>
      connect(options, (...result) => {
        const [, socket] = result;
        socket?.on('error', (error: Error) => socket.bytesRead > 0 && errorsOfUsedSockets.add(error));
        callback(...result);
      }),
    pipelining: keep ? 1 : 0,
    // Calls keep their own time, as undici's limits cannot tell a first token from a keep-alive comment.
    headersTimeout: 0,
    bodyTimeout: 0,
  });
}

/** The origin and path of a call at an endpoint, keeping both the endpoint's query and the caller's. */
export function targetOf({ url }: Endpoint, { dialect, context }: Outgoing): { origin: string; path: string } {
  const queryAt = url.indexOf('?');
  const base = queryAt < 0 ? url : url.slice(0, queryAt);
  const pathAt = base.indexOf('/', 'https://'.length);
  const callerQuery = context.query ?? '';
  const query = queryAt < 0 ? callerQuery : url.slice(queryAt) + callerQuery.replace('?', '&');
  if (pathAt < 0) return { origin: base, path: dialect.path + query };
  return { origin: base.slice(0, pathAt), path: base.slice(pathAt) + dialect.path + query };
}
