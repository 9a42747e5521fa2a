import type { BackendConfig } from '../../crds/router-config';
import type { SharedPools } from '../state/shared-pools';
import type { OpenRecord } from '../state/shared-record';
import type { Hold } from '../state/store';
import type { Clock } from '../values/clock';
import type { LoadSnapshot } from '../values/load-snapshot';
import type { Ticket } from '../values/ticket';
import { Backend } from './backend';
import { Server } from './server';

/** A bound on memory: ten edits of every backend in a policy of a hundred. */
const MAX_RETIRED = 1024;

/** What a report needs of the backend that served it. */
export type Terms = Pick<BackendConfig, 'name' | 'model' | 'price' | 'variantOf'>;

/** The servers of these backends, each once. */
export const serversOf = (backends: Backend[]): Server[] => [...new Set(backends.map(({ server }) => server))];

/** The backends in service and their servers, and the terms of those that were retired. */
export class Backends {
  #current = new Map<string, Backend>();
  #servers: Server[] = [];
  #retired: { digest: string; terms: Terms; until: number }[] = [];
  #load: LoadSnapshot = {};

  constructor(
    private readonly pools: SharedPools,
    private readonly clock: Clock,
  ) {}

  /** The backends of a new configuration. Nothing changes until they are put into service. */
  prepare(configs: BackendConfig[], keys: Record<string, string>, open: OpenRecord): Backend[] {
    const servers = new Map<string, Server>();
    for (const config of configs) {
      const { name, variantOf } = config;
      const key = Object.hasOwn(keys, name) ? keys[name] : undefined;
      if (!variantOf) servers.set(name, new Server(config, key, this.#serverNamed(name), open, this.pools));
    }
    return configs.map((config, index) => {
      const server = servers.get(config.variantOf ?? config.name);
      if (!server) throw new Error(`the configuration lacks ${config.variantOf}, the parent of ${config.name}`);
      return new Backend(config, server, index, this.#current.get(config.name), open);
    });
  }

  putIntoService(backends: Backend[]): void {
    const next = new Map(backends.map((backend) => [backend.config.name, backend]));
    for (const [name, { config, digest }] of this.#current) {
      const { model, price, variantOf } = config;
      const successor = next.get(name);
      const isSame = successor?.digest === digest && successor.config.variantOf === variantOf;
      if (isSame && JSON.stringify(successor.config.price) === JSON.stringify(price)) continue;
      this.#retired.push({ digest, terms: { name, model, price, variantOf }, until: this.clock.now() });
    }
    this.#retired = this.#retired.slice(-MAX_RETIRED);
    const servers = serversOf(backends);
    for (const { name, queue, health, config } of servers) {
      if (health !== this.#serverNamed(name)?.health) for (const { breaker } of queue.pods) breaker.succeed();
      queue.configure(config);
    }
    [this.#current, this.#servers] = [next, servers];
    this.observeLoad(this.#load);
  }

  /** The terms on which a decision was made, if this router ever knew them. */
  termsOf({ backend, issuedAt }: Pick<Ticket, 'backend' | 'issuedAt'>): Terms | undefined {
    const retired = this.#retired.filter(({ digest }) => digest === backend);
    const decidedAt = issuedAt - this.clock.wall() + this.clock.now();
    return (
      retired.find(({ until }) => until >= decidedAt)?.terms ??
      [...this.#current.values()].find(({ digest }) => digest === backend)?.config ??
      // The deciding router heard of the edit later than this one.
      retired.at(-1)?.terms
    );
  }

  observeLoad(snapshot: LoadSnapshot): void {
    this.#load = snapshot;
    for (const { name, queue } of this.#servers)
      queue.observe(Object.hasOwn(snapshot, name) ? snapshot[name] : undefined, this.clock.now(), this.clock.wall());
  }

  /** This router's requests in flight. An idle lease is shown only where routers must know how many share a limit. */
  presence(): Omit<Hold, 'ttlMs'>[] {
    return this.#servers
      .filter(({ queue, slot }) => queue.inFlight > 0 || slot)
      .map(({ loadPool, queue }) => ({ pool: loadPool, amount: queue.inFlight }));
  }

  hearOthers(): void {
    for (const { loadPool, queue } of this.#servers)
      queue.hearOthers(this.pools.view(loadPool).othersHeld, this.clock.now());
  }

  #serverNamed(name: string): Server | undefined {
    return this.#servers.find((server) => server.name === name);
  }
}
