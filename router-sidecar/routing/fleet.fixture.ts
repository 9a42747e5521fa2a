import { VirtualClock } from '../values/virtual-clock';
import { testConfig } from '../../crds/config.fixture';
import { lexicalEncoder } from '../../predictors/encoders/lexical/lexical-encoder';
import { seededRandom } from '../../predictors/numerics/random';
import { untrainedModel } from '../../predictors/untrained';
import { MemoryStore } from '../state/memory/memory-store';
import type { Store } from '../state/store';
import { createRoutingCore } from './create-core';
import type { CoreOptions } from './services';
import type { Decision } from '../values/decision';
import type { Grade, Settlement } from '../values/observer';
import type { RouteRequest } from '../values/request';
import type { RoutingCore } from './routing-core';

/** Midnight UTC, so that a budget period starts with the test. */
export const START = Date.UTC(2030, 0, 1);
export const USAGE = { inputTokens: 100, outputTokens: 100 };
export const COMPLETED = { result: 'completed', usage: USAGE } as const;

export function request(fields: Partial<RouteRequest> = {}): RouteRequest {
  const text = fields.text ?? 'What is the capital of France?';
  return { api: 'chat', turns: [{ role: 'user', text }], inputTokens: 100, needs: [], ...fields, text };
}

/** A store that can fail, freeze, lose its replies or lose its contents. */
export class FaultyStore {
  mode: 'up' | 'down' | 'frozen' | 'deaf' = 'up';
  calls: string[] = [];
  inner: MemoryStore;
  #frozen: (() => void)[] = [];

  constructor(private readonly clock: VirtualClock) {
    this.inner = new MemoryStore(clock);
  }

  /** One router's connection. `cut` ends it, as a killed process would. */
  connect(connection = { cut: false }): Store {
    const call = async (method: string, args: unknown[]) => {
      this.calls.push(method);
      if (this.mode === 'down' || connection.cut) throw new Error('connection refused');
      if (this.mode === 'frozen') await new Promise<void>((resume) => this.#frozen.push(resume));
      const reply = await (this.inner as any)[method](...args);
      if (this.mode === 'deaf') throw new Error('connection reset');
      return reply;
    };
    return new Proxy({} as Store, {
      get:
        (_, method: string) =>
        (...args: unknown[]) =>
          call(method, args),
    });
  }

  recover() {
    this.mode = 'up';
    for (const resume of this.#frozen.splice(0)) resume();
  }

  wipe() {
    this.inner = new MemoryStore(this.clock);
  }
}

/** Routers that share a store and a virtual clock. A backend's `pods` is a count, or a list of node names. */
export class TestFleet {
  readonly clock = new VirtualClock(START);
  readonly store = new FaultyStore(this.clock);
  readonly model = untrainedModel(lexicalEncoder);
  readonly routers: RoutingCore[] = [];
  readonly connections: { cut: boolean }[] = [];
  readonly settlements: Settlement[] = [];
  readonly grades: Grade[] = [];
  readonly warnings: string[] = [];
  keyNames = ['red', 'blue'];

  constructor(
    private backends: Record<string, any>,
    private policy: any = {},
  ) {}

  static async start(backends: Record<string, any>, policy: any = {}, routers = 1) {
    const fleet = new TestFleet(backends, policy);
    for (let count = 0; count < routers; count++) await fleet.addRouter();
    await fleet.clock.advance(500);
    return fleet;
  }

  get core() {
    return this.routers[0];
  }

  config(name?: string) {
    const specs = Object.entries(this.backends).map(([backend, { pods, ...spec }]) => [backend, spec]);
    const config = testConfig(Object.fromEntries(specs), this.policy, name);
    for (const backend of config.backends) {
      const server = backend.variantOf ?? backend.name;
      const { pods = 1 } = this.backends[server];
      backend.endpoints = (Array.isArray(pods) ? pods : Array.from({ length: pods })).map((node, index) => {
        const address = `${server}-${index}:80`;
        return { url: `http://${address}/v1`, address, node };
      });
    }
    return config;
  }

  async addRouter(options: Partial<CoreOptions> = {}, name?: string) {
    const connection = { cut: false };
    const core = createRoutingCore({
      clock: this.clock,
      random: seededRandom(this.routers.length + 1),
      store: this.store.connect(connection),
      observer: {
        settled: (settlement) => this.settlements.push(settlement),
        graded: (grade) => this.grades.push(grade),
        warn: (message) => this.warnings.push(message),
      },
      ...options,
    });
    this.routers.push(core);
    this.connections.push(connection);
    await core.configure(this.config(name), this.model, undefined, {}, this.keyNames);
    return core;
  }

  async reconfigure(backends = this.backends, policy = this.policy) {
    [this.backends, this.policy] = [backends, policy];
    for (const core of this.routers) await core.configure(this.config(), this.model, undefined, {}, this.keyNames);
  }

  /** Decides and completes one request, and gives its backend. */
  async serve(fields: Partial<RouteRequest> = {}, core = this.core) {
    const decision = await core.decide(request(fields));
    decision.settle(COMPLETED);
    return decision.backend.name;
  }

  /** Requests a second apart, over all the routers, each graded by the next router. Gives their backends and grades. */
  async stream(
    count: number,
    grade: (backend: string, index: number) => number | undefined,
    text?: (index: number) => string,
  ) {
    const served: { backend: string; quality?: number }[] = [];
    for (let index = 0; index < count; index++) {
      const decision = await this.routers[index % this.routers.length].decide(request({ text: text?.(index) }));
      decision.settle(COMPLETED);
      const quality = grade(decision.backend.name, index);
      if (quality !== undefined)
        await this.routers[(index + 1) % this.routers.length].feedback(decision.id, { quality });
      served.push({ backend: decision.backend.name, quality });
      await this.clock.advance(200);
    }
    return served;
  }

  troubles(core = this.core) {
    return core.status().troubles.map(({ reason }) => reason);
  }
}

/** A decision that may still be waiting. */
export function watch(pending: Promise<Decision>) {
  const watched: { decision?: Decision; refusal?: any } = {};
  pending.then(
    (decision) => (watched.decision = decision),
    (refusal) => (watched.refusal = refusal),
  );
  return watched;
}

export const shareOf = (served: { backend: string }[], name: string) =>
  served.filter(({ backend }) => backend === name).length / served.length;

export const meanQuality = (served: { quality?: number }[]) =>
  served.reduce((sum, { quality = 0 }) => sum + quality, 0) / served.length;
