// A model of the ledger: what each request used, and nothing of leases, pools or exchanges.
import { request } from '../../../router-sidecar/routing/fleet.fixture';
import type { Decision, Usage } from '../../../router-sidecar/values/decision';
import { Refusal } from '../../../router-sidecar/values/refusal';
import type { Cancellation } from '../../../router-sidecar/values/request';
import { type Backing, Rig } from './rig.fixture';

/** How long a report is awaited. */
const LIFE_MS = 6000;
/** By then routers have heard of each other's spend. */
const AGREED_MS = 1000;
/** By then they have put right what a fault did. It is less than a lease's life, so that a leak still shows. */
const RECOVERED_MS = 7000;
const MAX_WAIT_MS = 2000;

const toggle = <Value>(value: Value, one: Value, other: Value): Value => (value === one ? other : one);

export const EDITS = {
  price: ({ a }) => (a.price = toggle(a.price, 1, 3)),
  model: ({ a }) => (a.model = toggle(a.model, 'a', 'a2')),
  url: ({ a }) => (a.url = toggle(a.url, 'http://one/v1', 'http://two/v1')),
  limit: ({ a }) => (a.maxConcurrency = toggle(a.maxConcurrency, 2, undefined)),
  membership: (backends) => (backends.b ? delete backends.b : (backends.b = { price: 2, maxConcurrency: 3 })),
  period: (_, budget) => (budget.per = toggle(budget.per, '9000d', '9001d')),
  amount: (_, budget) => (budget.usd = toggle(budget.usd, 1, 0.004)),
  whenSpent: (_, budget) => (budget.whenSpent = toggle(budget.whenSpent, 'Reject', 'Cheapest')),
} satisfies Record<string, (backends: Record<string, any>, budget: any) => unknown>;

interface Admitted {
  decision: Decision;
  router: number;
  /** How often the routers' clock had stepped when it was asked for. */
  steps: number;
}

interface Detached extends Admitted {
  at: number;
  /** At its forecast, until it is reported. */
  usd: number;
  reported: boolean;
}

function priceOf({ backend: { price } }: Decision, { inputTokens, outputTokens }: Usage): number {
  return (price.inputPerMillionTokens * inputTokens + price.outputPerMillionTokens * outputTokens) / 1e6;
}

/** Does each step to real routers, and keeps its own account of it. */
export class LedgerModel {
  readonly #backends: Record<string, any> = {
    a: { price: 1, model: 'a', url: 'http://one/v1', maxConcurrency: 2 },
    b: { price: 2, maxConcurrency: 3 },
  };
  readonly #budget = { usd: 1, per: '9000d', whenSpent: 'Reject' };
  readonly #open: Admitted[] = [];
  readonly #detached: Detached[] = [];
  readonly #waiting = new Set<Cancellation>();
  #rig!: Rig;
  #settledUsd = 0;
  #charges: { at: number; usd: number }[] = [];
  #faultAt = -Infinity;
  #limitsAreExact = true;
  #steps = 0;
  #repriced = false;
  /** How far spend may have been moved by the three cases that docs/guides/redis.md lists under "How exact spend is". */
  #leeway = { below: 0, above: 0 };

  constructor(private readonly backing: Backing) {}

  async start(routers: number): Promise<void> {
    this.#rig = await Rig.on(this.backing, ...this.#configuration(), routers);
  }

  async request(router: number): Promise<void> {
    const cancellation: Cancellation = { cancelled: false };
    const steps = this.#steps;
    this.#waiting.add(cancellation);
    void this.#core(router)
      .decide(request(), cancellation)
      .then((decision) => this.#open.push({ decision, router, steps }), expectRefusal)
      .finally(() => this.#waiting.delete(cancellation));
    await this.wait(1);
  }

  async leaveQueue(): Promise<void> {
    for (const cancellation of [...this.#waiting].slice(0, 1)) {
      cancellation.cancelled = true;
      cancellation.onCancel?.();
    }
    await this.wait(1);
  }

  async end(which: number, how: 'completed' | 'cancelled' | 'failOver' | 'detach', tokens: number): Promise<void> {
    const [admitted] = this.#open.splice(which % this.#open.length, 1);
    if (!admitted) return;
    const { decision } = admitted;
    if (how === 'failOver') {
      if (await this.#rig.finish(decision.failOver({ kind: 'fault' }))) this.#open.push(admitted);
    } else if (how === 'detach') {
      const usd = priceOf(decision, { inputTokens: 100, outputTokens: Math.round(decision.forecast.outputTokens) });
      this.#detached.push({ ...admitted, at: this.#now, usd, reported: false });
      this.#charges.push({ at: this.#now + LIFE_MS, usd });
      await this.#rig.finish(decision.detach());
    } else {
      const usage = { inputTokens: 100, outputTokens: tokens };
      for (let repeat = 0; repeat < 2; repeat++) decision.settle({ result: how, usage });
      this.#settledUsd += priceOf(decision, usage);
      this.#charges.push({ at: this.#now, usd: priceOf(decision, usage) });
    }
    await this.wait(1);
  }

  async report(which: number, router: number, tokens: number): Promise<void> {
    const detached = this.#detached[which % this.#detached.length];
    const inDoubt = this.#rig.routers.length > 1 && this.#calmMs < RECOVERED_MS;
    // Two routers that cannot compare notes would each accept it.
    if (!detached || (detached.reported && inDoubt)) return;
    const usage = { inputTokens: 100, outputTokens: tokens };
    const core = this.#core(router);
    const reporting = core.report(detached.decision.id, { result: 'completed', usage });
    const refusal = await this.#rig.finish(reporting.then(() => undefined, expectRefusal));
    const isForeign = core !== this.#core(detached.router);
    if (detached.reported) return expect(refusal).toBe('duplicate_feedback');
    if (refusal && inDoubt && isForeign) return expect(['not_ready', 'unknown_decision']).toContain(refusal);
    expect(refusal).toBeUndefined();
    if (inDoubt && isForeign && this.#now > detached.at + LIFE_MS - AGREED_MS) this.#leeway.above += detached.usd;
    const usd = priceOf(detached.decision, usage);
    if (this.#repriced && detached.steps !== this.#steps) this.#allow(2 * usd);
    this.#charges.push({ at: this.#now, usd: usd + detached.usd });
    Object.assign(detached, { usd, reported: true });
    await this.wait(1);
  }

  async edit(kind: keyof typeof EDITS): Promise<void> {
    EDITS[kind](this.#backends, this.#budget);
    this.#repriced ||= kind === 'price';
    if (kind === 'url' || kind === 'limit') this.#limitsAreExact = false;
    await this.#rig.finish(this.#rig.reconfigure(...this.#configuration()));
    await this.wait(1);
  }

  async stepClock(whose: 'routers' | 'store', offsetMs: number): Promise<void> {
    if (whose === 'routers') this.#steps++;
    if (whose === 'routers') this.#rig.clock.wallOffset = offsetMs;
    else this.#rig.storeStepMs = offsetMs;
    await this.wait(1);
  }

  async setStore(mode: 'up' | 'down' | 'frozen' | 'deaf'): Promise<void> {
    const { store } = this.#rig;
    if (mode === store.mode) return;
    this.#fault();
    store.recover();
    store.mode = mode;
    await this.wait(1);
  }

  save(): Promise<void> {
    return this.backing.save();
  }

  async lose(how: 'wipe' | 'rollBack'): Promise<void> {
    this.#fault();
    const unagreed = this.#charges.reduce((sum, { at, usd }) => sum + (at <= this.#now ? usd : 0), 0);
    if (this.#rig.routers.length > 1) this.#allow(unagreed);
    await this.backing[how]();
    await this.wait(1);
  }

  async wait(ms: number): Promise<void> {
    await this.#rig.pass(ms);
    if (this.#calmMs > RECOVERED_MS) this.#charges = this.#charges.filter(({ at }) => at > this.#now - AGREED_MS);
    if (!this.#limitsAreExact) return;
    for (const [name, limit] of Object.entries({ a: 2, b: 3 }))
      expect(this.#open.filter(({ decision }) => decision.backend.name === name).length).toBeLessThanOrEqual(limit);
  }

  /** Ends every request and fault, and checks the routers and the store against the account. Gives what was used. */
  async checkAtRest(): Promise<number> {
    const rig = this.#rig;
    await this.setStore('up');
    while (this.#open.length + this.#waiting.size > 0) {
      await (this.#open.length > 0 ? this.end(0, 'completed', 50) : this.wait(MAX_WAIT_MS / 4));
    }
    const until = (times: number[]) => this.wait(Math.max(this.#now, ...times) + AGREED_MS - this.#now);
    const dueTimes = (all: Detached[]) => all.map(({ at }) => at + LIFE_MS);
    await until([this.#faultAt + RECOVERED_MS, ...dueTimes(this.#detached.filter(({ reported }) => !reported))]);
    expect(await rig.held(/:(slots|spend):/)).toEqual({});

    await until(dueTimes(this.#detached));
    expect(await rig.held()).toEqual({});
    const usedUsd = this.#detached.reduce((sum, { usd }) => sum + usd, this.#settledUsd);
    const newcomer = await rig.finish(rig.addRouter());
    for (const core of rig.routers) {
      const { spentUsd, backends, queued } = core.status();
      expect([queued, ...backends.map(({ fleetInFlight }) => fleetInFlight)].filter(Boolean)).toEqual([]);
      expect(spentUsd).toBeGreaterThan(usedUsd - this.#leeway.below - 1e-9);
      expect(spentUsd).toBeLessThan(usedUsd + this.#leeway.above + 1e-9);
      expect(spentUsd).toBeCloseTo(newcomer.status().spentUsd, 9);
    }
    return usedUsd;
  }

  get #now(): number {
    return this.#rig.clock.now();
  }

  get #calmMs(): number {
    return this.#rig.store.mode === 'up' ? this.#now - this.#faultAt : 0;
  }

  #allow(usd: number): void {
    this.#leeway.below += usd;
    this.#leeway.above += usd;
  }

  #fault(): void {
    this.#faultAt = this.#now;
    this.#limitsAreExact = false;
  }

  #core(router: number) {
    return this.#rig.routers[router % this.#rig.routers.length];
  }

  #configuration(): [backends: Record<string, any>, policy: object] {
    const timeouts = { response: `${LIFE_MS}ms` };
    return [
      Object.fromEntries(Object.entries(this.#backends).map(([name, spec]) => [name, { ...spec, timeouts }])),
      { budget: { ...this.#budget }, latency: { maxWait: `${MAX_WAIT_MS}ms` } },
    ];
  }
}

function expectRefusal(error: unknown): string {
  if (error instanceof Refusal) return error.code;
  throw error;
}
