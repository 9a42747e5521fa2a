import { Agent, type Dispatcher } from 'undici';
import { parseDuration } from '../../crds/duration';
import type { BackendConfig, Endpoint, RouterConfig, RouterSecrets } from '../../crds/router-config';
import type { Call } from './call';
import { guardedConnector } from './target-guard';

/** How to reach one backend. */
export interface Route {
  agent: Dispatcher;
  key: string | undefined;
  timeoutsMs: { firstToken: number; idle: number; response: number };
  /** Cleared once the backend has refused `stream_options`. */
  acceptsUsageOption: boolean;
  /** Cleared once the backend has asked for `max_completion_tokens` in its place. */
  acceptsMaxTokens: boolean;
}

/** Connection pools to the backends. */
export class Upstream {
  /** By connect time-out, which undici fixes for each pool. */
  readonly #agents = new Map<number, Agent>();
  readonly #routes = new WeakMap<BackendConfig, Route>();

  /** Ties each key to its own version of the backend, so that a new key never goes to an old URL. */
  configure({ backends }: RouterConfig, { backendKeys }: RouterSecrets): void {
    for (const backend of backends) {
      const { connect, firstToken, idle, response } = backend.timeouts;
      this.#routes.set(backend, {
        agent: this.#agent(parseDuration(connect)),
        key: Object.hasOwn(backendKeys, backend.name) ? backendKeys[backend.name] : undefined,
        timeoutsMs: {
          firstToken: parseDuration(firstToken),
          idle: parseDuration(idle),
          response: parseDuration(response),
        },
        acceptsUsageOption: true,
        acceptsMaxTokens: true,
      });
    }
  }

  routeTo(backend: BackendConfig): Route {
    const route = this.#routes.get(backend);
    if (!route) throw new Error(`backend ${backend.name} was never configured`);
    return route;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()));
  }

  #agent(connectMs: number): Agent {
    // Attempts keep their own time, as undici's limits cannot tell a first token from a keep-alive comment.
    const agent =
      this.#agents.get(connectMs) ??
      new Agent({ connect: guardedConnector(connectMs), headersTimeout: 0, bodyTimeout: 0 });
    this.#agents.set(connectMs, agent);
    return agent;
  }
}

/** The origin and path of a call at an endpoint, keeping both the endpoint's query and the caller's. */
export function targetOf({ url }: Endpoint, { dialect, context }: Call): { origin: string; path: string } {
  const queryAt = url.indexOf('?');
  const base = queryAt < 0 ? url : url.slice(0, queryAt);
  const pathAt = base.indexOf('/', 'https://'.length);
  const callerQuery = context.query ?? '';
  const query = queryAt < 0 ? callerQuery : url.slice(queryAt) + callerQuery.replace('?', '&');
  if (pathAt < 0) return { origin: base, path: dialect.path + query };
  return { origin: base.slice(0, pathAt), path: base.slice(pathAt) + dialect.path + query };
}
