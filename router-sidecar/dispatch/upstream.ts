import { Agent, type Dispatcher } from 'undici';
import { parseDuration } from '../../crds/duration';
import type { BackendConfig } from '../../crds/router-config';
import { addressOf } from '../apis/address';
import type { Outgoing } from '../apis/call';
import { upstreamHeaders } from '../apis/headers';
import type { Place } from '../values/place';
import { egressProxy } from './egress-proxy';
import { guardedConnector } from './target-guard';

/** A connection pool, and the times that a call through it is allowed. */
export interface Pool {
  agent: Dispatcher;
  timeoutsMs: { firstToken: number; idle: number; response: number };
}

type RequestOptions = Pick<Dispatcher.RequestOptions, 'method' | 'body'> & { waitMs?: number; signal?: AbortSignal };

export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A connection that is never idle would never find a Service's new pods, or a name's new address. */
const CONNECTION_LIFE_MS = 60_000;

const errorsOfUsedSockets = new WeakSet<Error>();

/** Whether the error ended a connection that had already carried a reply. */
export const hadBeenUsed = (error: Error): boolean => errorsOfUsedSockets.has(error);

/** Connection pools to the backends. */
export class Upstream {
  /** By connect time-out, which undici fixes for each pool, and by whether connections are kept. */
  readonly #agents = new Map<string, Agent>();
  readonly #pools = new WeakMap<BackendConfig, Pool>();

  constructor() {
    // A bad setting stops the router from starting, rather than failing every request.
    egressProxy();
  }

  poolFor(backend: BackendConfig): Pool {
    let pool = this.#pools.get(backend);
    if (!pool) this.#pools.set(backend, (pool = this.#pool(backend, true)));
    return pool;
  }

  /** Each call on it gets a new connection. When one kept connection is dead, the others often are too. */
  freshPoolFor(backend: BackendConfig): Pool {
    return this.#pool(backend, false);
  }

  /** A call that generates nothing, and so is not relayed. It ends at the caller's deadline, or sooner after `waitMs`. */
  request(
    { target, endpoint }: Place,
    call: Outgoing,
    { waitMs = Infinity, signal, ...options }: RequestOptions,
  ): Promise<Dispatcher.ResponseData> {
    const { agent, timeoutsMs } = this.poolFor(target.config);
    const leftMs = Math.min(waitMs, (call.context.deadline ?? Infinity) - Date.now(), LONGEST_TIMER_MS);
    const late = AbortSignal.timeout(Math.max(0, Math.ceil(leftMs)));
    return agent.request({
      ...options,
      ...addressOf(endpoint, call),
      headers: upstreamHeaders(call, target),
      headersTimeout: timeoutsMs.firstToken,
      bodyTimeout: timeoutsMs.response,
      signal: signal ? AbortSignal.any([signal, late]) : late,
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()));
  }

  #pool({ timeouts }: BackendConfig, keep: boolean): Pool {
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
    clientTtl: CONNECTION_LIFE_MS,
    // Calls keep their own time, as undici's limits cannot tell a first token from a keep-alive comment.
    headersTimeout: 0,
    bodyTimeout: 0,
  });
}
