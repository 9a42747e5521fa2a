import type { RouterConfig } from '../../crds/router-config';
import type { Backend } from '../backends/backend';
import type { Server } from '../backends/server';
import { policyPrefix, slotPool } from '../state/keys';
import type { SharedState } from '../state/shared-state';
import type { Hold } from '../state/store';
import type { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import type { Ticket } from '../values/ticket';
import { Allowance } from './allowance';
import { Budget, type ExpectedAnswer, type Quote } from './budget';
import { scheduleOf } from './calendar';
import { acquire, type Option, optionOf, type Shortage, withinOwnShare } from './grants';
import { type KeyBudget, keyBudgetsOf, within } from './key-budgets';
import { KeyReader } from './key-reader';
import type { Account } from './period';
import { takeQuota } from './quota';
import { RateLimiter, type RatePermit } from './rate-limiter';
import { type Charge, Spend } from './spend';
import { turnOf } from './turn';

/** With more free slots than this, a backend is nearly sure to be granted. A wrong guess costs only a round trip. */
const AMPLE_SLOTS = 4;

export const NO_CHARGE: Charge = { usd: 0, baselineUsd: 0 };

/** What a request wants to buy. */
export interface Order {
  request: RouteRequest;
  /** Under a policy with workloads, its rank against the requests that wait at other routers. */
  priority?: number;
  /** Whether it is the first of those that wait at this router. */
  isQueued?: boolean;
  /** Asked afresh each time, since a length may have been measured while the request was queued. */
  expectedAnswer(target: Backend): ExpectedAnswer;
}

/** One line of the ledger. */
export interface Entry {
  readonly lease: string;
  /** A request is charged to the period that admitted it, where its money is held. */
  readonly account: Account;
  /** The same period's account of the caller's key. */
  readonly keyAccount?: Account;
  readonly claims: readonly Pick<Hold, 'pool'>[];
  settled: boolean;
}

/** The right to send one request to one target. */
export interface Reservation extends Entry, Omit<Option, 'claims'> {
  readonly serial: number;
  /** On the steady clock, and in Unix milliseconds. */
  readonly takenAt: number;
  readonly issuedAt: number;
  /** Its place under the server's `rateLimit`. Unless that is settled, its estimate stands. */
  quota?: RatePermit;
}

/** Slots and money. Whatever is reserved here is settled here, once. */
export class Ledger {
  budget: Budget | undefined;
  allowance: Allowance | undefined;
  spend: Spend;
  keys = new Map<string, KeyBudget>();
  keyReader: KeyReader | undefined;
  /** Told of each entry that held something, with how long it did if that is known. */
  onFreed: ((heldMs: number) => void) | undefined;
  readonly rates: RateLimiter;
  #serial = 0;
  readonly #holdingSlots = new Set<Reservation>();

  constructor(private readonly state: SharedState) {
    this.rates = new RateLimiter(state);
    this.spend = new Spend('', scheduleOf(undefined), false, state);
  }

  /** Resolves once the store has said what was spent before an edit, or has failed to. */
  configure({ name, policy: { budget, learning } }: RouterConfig, keyNames: string[]): Promise<void> {
    const schedule = scheduleOf(budget);
    this.spend = new Spend(policyPrefix(name), schedule, budget !== undefined, this.state, this.spend);
    this.budget = budget && new Budget(budget, this.spend, this.state);
    this.keys = keyBudgetsOf(budget, keyNames, policyPrefix(name), this.spend, this.state);
    this.keyReader = new KeyReader(this.keys, this.spend, this.state);
    this.allowance = learning.audition && new Allowance(learning.audition, this.budget, this.spend, this.state);
    return this.spend.comparePeriods();
  }

  /** The pools to keep in step with the store. */
  follow(): string[] {
    return [...this.spend.pools, ...(this.keyReader?.follow() ?? [])];
  }

  /** Undefined unless it is money that is short. */
  refusal(shortage: Shortage, payer = ''): Refusal | undefined {
    if (shortage === 'slots') return undefined;
    const budget = (shortage.startsWith('key') && this.keys.get(payer)?.budget) || this.budget;
    return budget?.refusal(shortage.endsWith('reserved'));
  }

  /** The targets that the caller's key can pay for now. */
  withinKey(order: Order, targets: Backend[]): Backend[] {
    const budget = this.#keyOf(order)?.budget;
    if (!budget) return targets;
    return targets.filter((target) => {
      const quote = this.#quote(order, target, budget);
      return quote && budget.hasRoomFor(quote);
    });
  }

  /** A name that now stands for another server starts with all its slots free. */
  vacate(servers: Server[]): void {
    const addresses = new Map(servers.map(({ name, address }) => [name, address]));
    for (const reservation of this.#holdingSlots) {
      const { name, address } = reservation.target.server;
      if ((addresses.get(name) ?? address) !== address) this.freeSlot(reservation);
    }
  }

  /** Gives up the slot of a reservation that is not settled yet. */
  freeSlot(reservation: Reservation): void {
    if (this.#holdingSlots.delete(reservation))
      this.state.pools.release(reservation.lease, slotPool(reservation.target.server.name));
  }

  /**
   * Takes a slot and money at the first of the targets that has both: nearly always in one round trip, and in none when
   * there is nothing to take. `cheapest` serves without money if the budget says so.
   */
  reserve(
    order: Order,
    targets: Backend[],
    cheapest?: Backend,
  ): Reservation | Shortage | Promise<Reservation | Shortage> {
    const hasQuota = targets.some(({ config }) => config.rateLimit);
    return hasQuota ? this.#reserveWithinQuota(order, targets, cheapest) : this.#reserve(order, targets, cheapest);
  }

  /** A server whose quota is used up counts as full. */
  async #reserveWithinQuota(order: Order, targets: Backend[], cheapest?: Backend): Promise<Reservation | Shortage> {
    const { clock } = this.state;
    let open = targets.filter(({ server }) => server.health.quota.askAt <= clock.now());
    while (open.length > 0) {
      const taken = await this.#reserve(order, open, cheapest);
      if (typeof taken === 'string') return taken === 'spent' && open.length < targets.length ? 'slots' : taken;
      const { target } = taken;
      if (!target.config.rateLimit) return taken;
      taken.quota = await takeQuota(
        this.rates,
        target,
        order.request,
        order.expectedAnswer(target).tokens,
        clock.now(),
      );
      if (taken.quota) return taken;
      this.settle(taken, NO_CHARGE);
      open = open.filter(({ server }) => server !== target.server);
    }
    return 'slots';
  }

  #reserve(order: Order, targets: Backend[], cheapest?: Backend): ReturnType<Ledger['reserve']> {
    const likely = targets.length > 1 && !this.state.degraded && targets[0].server.freeSlots > AMPLE_SLOTS;
    // Pricing and sending every fallback costs more than a second round trip now and then.
    const first = likely ? this.#option(order, targets[0]) : undefined;
    if (!first?.claims.length) return this.#reserveAny(order, targets, cheapest);
    return this.#acquire(order, [first]).then((result) =>
      typeof result === 'object' ? result : this.#reserveAny(order, targets, cheapest),
    );
  }

  /** Tells other routers that nothing here waits for these servers any more. */
  leaveQueues(servers: string[]): void {
    const { link, router } = this.state;
    void link.ask((store) => store.leaveQueues(router, servers.map(slotPool)));
  }

  /** The one way in which an entry ends. Only the first call counts. */
  settle(entry: Entry | Reservation, charge: Charge): void {
    if (entry.settled) return;
    entry.settled = true;
    const { pools, clock } = this.state;
    this.spend.book(entry.account, charge);
    if (entry.keyAccount) this.spend.book(entry.keyAccount, { usd: charge.usd, baselineUsd: 0 });
    if (entry.claims.length === 0) return this.state.touch();
    for (const { pool } of entry.claims) pools.release(entry.lease, pool);
    void this.state.sendLeases();
    if ('takenAt' in entry) this.#holdingSlots.delete(entry);
    this.onFreed?.('takenAt' in entry ? clock.now() - entry.takenAt : 0);
  }

  /** Leaves a reservation in the store, with its slot held for `lifeMs`, so that any router can settle it. */
  async handOver(reservation: Reservation, lifeMs: number): Promise<void> {
    const { lease, target, money, keyMoney, settled, claims } = reservation;
    if (settled || claims.length === 0) return;
    const { slot } = target.server;
    if (slot && this.#holdingSlots.has(reservation)) this.state.pools.handOver(lease, { ...slot, ttlMs: lifeMs });
    for (const claim of [money, keyMoney]) if (claim) this.state.pools.handOver(lease, claim);
    await this.state.sendLeases();
  }

  /** The entry of a reservation that some router handed over, whatever has been edited since. */
  entryOf({ router, serial, issuedAt }: Ticket, server: string, payer = ''): Entry {
    const { accounts } = this.spend;
    const account =
      accounts.find(({ startsAt, endsAt }) => issuedAt >= startsAt && issuedAt < endsAt) ??
      this.spend.accountAt(issuedAt);
    const key = this.keys.get(payer)?.spend;
    const keyAccount = key?.accountFor(account);
    const held = [account, ...accounts, ...(keyAccount ? [keyAccount] : []), ...(key?.accounts ?? [])];
    const pools = new Set([slotPool(server), ...held.map(({ spend }) => spend)]);
    return {
      lease: `${router}:${serial}`,
      account,
      keyAccount,
      claims: [...pools].map((pool) => ({ pool })),
      settled: false,
    };
  }

  #reserveAny(order: Order, targets: Backend[], cheapest?: Backend): ReturnType<Ledger['reserve']> {
    const options = this.#options(order, targets, cheapest);
    if (options.length === 0)
      return targets.some((target) => this.#quote(order, target, this.budget)) && this.#keyOf(order)
        ? 'key-spent'
        : 'spent';
    if (options[0].claims.length === 0) return this.#open(order, options[0], ++this.#serial);
    if (this.state.degraded && order.request.preemptible) return 'slots';
    const allowed = this.state.degraded ? withinOwnShare(this.state, options) : options;
    if (typeof allowed === 'string') return allowed;
    if (this.state.link.healthy)
      return this.#acquire(order, allowed).then((result) => result ?? this.#reserveAny(order, targets, cheapest));
    const reservation = this.#open(order, allowed[0], ++this.#serial);
    for (const claim of allowed[0].claims) this.state.pools.hold(reservation.lease, claim);
    return reservation;
  }

  #options(order: Order, targets: Backend[], cheapest?: Backend): Option[] {
    const options: Option[] = [];
    for (const target of targets) {
      const option = this.#option(order, target);
      if (!option) continue;
      options.push(option);
      if (option.claims.length === 0) return options;
    }
    // The router's own calls are optional, so they stop when the budget does. A caller's request is only degraded.
    const degrades = this.budget?.spec.whenSpent === 'Cheapest' && !(order.request.internal && options.length === 0);
    return degrades && cheapest && targets.includes(cheapest) ? [...options, optionOf(cheapest, {})] : options;
  }

  #option(order: Order, target: Backend): Option | undefined {
    const quote = this.#quote(order, target, this.budget);
    const keyQuote = quote && this.#quote(order, target, this.#keyOf(order)?.budget);
    const option = quote && keyQuote && optionOf(target, within(quote, keyQuote));
    if (!option || !order.request.preemptible) return option;
    return this.allowance?.narrow(option, order.request, order.expectedAnswer(target));
  }

  #quote(order: Order, target: Backend, budget: Budget | undefined): Quote | undefined {
    return budget ? budget.quote(order.request, target.config, order.expectedAnswer(target)) : {};
  }

  #keyOf({ request: { payer } }: Order): KeyBudget | undefined {
    const key = payer === undefined ? undefined : this.keys.get(payer);
    if (key) this.keyReader?.used(key.spend);
    return key;
  }

  async #acquire(order: Order, options: Option[]): Promise<Reservation | Shortage | undefined> {
    const serial = ++this.#serial;
    const { account } = this.spend;
    const result = await acquire(
      this.state,
      `${this.state.router}:${serial}`,
      options,
      turnOf(this.state, order, options),
    );
    return typeof result === 'object' ? this.#open(order, result, serial, account) : result;
  }

  #open(
    order: Order,
    { target, money, keyMoney, outputCap, claims }: Option,
    serial: number,
    account = this.spend.account,
  ): Reservation {
    const { router, clock } = this.state;
    const [lease, takenAt, issuedAt] = [`${router}:${serial}`, clock.now(), clock.wall()];
    const keyAccount = this.#keyOf(order)?.spend.accountFor(account);
    const reservation = {
      lease,
      account,
      keyAccount,
      claims,
      settled: false,
      target,
      money,
      keyMoney,
      outputCap,
      serial,
      takenAt,
      issuedAt,
    };
    if (target.server.slot) this.#holdingSlots.add(reservation);
    return reservation;
  }
}
