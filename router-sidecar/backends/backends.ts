import type { BackendConfig } from '../../crds/router-config';
import type { SharedPools } from '../state/shared-pools';
import type { OpenRecord } from '../state/shared-record';
import type { Hold } from '../state/store';
import type { Clock } from '../values/clock';
import type { LoadSnapshot } from '../values/load-snapshot';
import type { Ticket } from '../values/ticket';
import { Backend } from './backend';

/** A bound on memory: ten edits of every backend in a policy of a hundred. */
const MAX_RETIRED = 1024;

/** What a report needs of the backend that served it. */
export type Terms = Pick<BackendConfig, 'name' | 'model' | 'price'>;

/** The targets in service, and the terms of those that were retired. */
export class Backends {
  #current = new Map<string, Backend>();
  #retired: { digest: string; terms: Terms; until: number }[] = [];
  #load: LoadSnapshot = {};

  constructor(
    private readonly pools: SharedPools,
    private readonly clock: Clock,
  ) {}

  /** The targets of a new configuration. Nothing changes until they are put into service. */
  prepare(backends: BackendConfig[], keys: Record<string, string>, open: OpenRecord): Backend[] {
    return backends.map((config, index) => {
      const key = Object.hasOwn(keys, config.name) ? keys[config.name] : undefined;
      return new Backend(config, key, index, this.#current.get(config.name), open, this.pools);
    });
  }

  putIntoService(targets: Backend[]): void {
    const next = new Map(targets.map((target) => [target.config.name, target]));
    for (const [name, { config, digest, health }] of this.#current) {
      const successor = next.get(name);
      if (successor?.health !== health) for (const { breaker } of successor?.queue.pods ?? []) breaker.succeed();
      if (successor?.digest === digest && JSON.stringify(successor.config.price) === JSON.stringify(config.price))
        continue;
      this.#retired.push({
        digest,
        terms: { name, model: config.model, price: config.price },
        until: this.clock.now(),
      });
    }
    this.#retired = this.#retired.slice(-MAX_RETIRED);
    this.#current = next;
    for (const { queue, config } of targets) queue.configure(config);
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
    for (const [name, { queue }] of this.#current)
      queue.observe(Object.hasOwn(snapshot, name) ? snapshot[name] : undefined, this.clock.now(), this.clock.wall());
  }

  /** This router's requests in flight. An idle lease is shown only where routers must know how many share a limit. */
  presence(): Omit<Hold, 'ttlMs'>[] {
    return [...this.#current.values()]
      .filter(({ queue, slot }) => queue.inFlight > 0 || slot)
      .map(({ loadPool, queue }) => ({ pool: loadPool, amount: queue.inFlight }));
  }

  hearOthers(): void {
    for (const { loadPool, queue } of this.#current.values())
      queue.hearOthers(this.pools.view(loadPool).othersHeld, this.clock.now());
  }
}
