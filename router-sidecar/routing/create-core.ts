// The one orchestrator: it alone knows the order of the steps, and hands each what it reads.
import type { RouterConfig } from '../../crds/router-config';
import type { RoutingModel } from '../../predictors/predictor';
import { RetryState } from '../admit/retry-state';
import { refusalOf } from '../filter/narrow';
import type { RouteMatcher } from '../filter/route-matcher';
import type { Interest } from '../state/interest';
import { routerPool } from '../state/keys';
import type { Decision, Feedback, Outcome, Timing } from '../values/decision';
import type { LoadSnapshot } from '../values/load-snapshot';
import type { Place } from '../values/place';
import { asRefusal, Refusal } from '../values/refusal';
import type { Cancellation, RouteRequest } from '../values/request';
import type { CoreStatus } from '../values/status';
import { AdmittedDecision } from './admitted-decision';
import { describeUnusable } from './backend-problems';
import { assignJointly, BatchWindow } from './batch-window';
import { DetachedDecisions } from './detached-decisions';
import { explanationOf } from './explain';
import type { Choice } from '../quality/review/review-queue';
import { acceptFeedback } from './feedback';
import { makePlan, type Plan, shadowed } from './plan';
import { Policy, type Setup } from './policy';
import { read, type Reading } from './reading';
import { reportStatus } from './report-status';
import type { Explanation, RoutingCore } from './routing-core';
import { type CoreOptions, Services } from './services';
import { takeRate } from './workloads/rate-limits';
import { RequestTracker } from './workloads/request-tracker';

interface Arrival {
  reading: Reading;
  plan: Plan;
  tracker: RequestTracker;
}

export function createRoutingCore(options: CoreOptions): RoutingCore {
  return new Core(options);
}

class Core implements RoutingCore {
  private readonly services: Services;
  readonly #window: BatchWindow;
  readonly #detached: DetachedDecisions;
  #current: Policy | undefined;
  #configuring: Promise<unknown> = Promise.resolve();
  #closing = false;

  constructor(options: CoreOptions) {
    const services = (this.services = new Services(options, {
      current: () => (this.#closing ? undefined : this.#current),
      decide: (request, cancellation) => this.decide(request, cancellation),
    }));
    this.#window = new BatchWindow(services.clock);
    this.#detached = new DetachedDecisions(services);
  }

  async decide(request: RouteRequest, cancellation?: Cancellation): Promise<Decision> {
    const { services } = this;
    const arrival = await this.#arrive(request);
    let { plan } = arrival;
    const { batchWindowMs, maxWaitMs } = plan.policy;
    const askedAt = services.clock.now();
    if (batchWindowMs > 0 && plan.ranking && plan.order.length > 1) plan = await this.#window.join(plan, batchWindowMs);
    return this.#admit({ ...arrival, plan }, askedAt, request.preemptible ? 0 : maxWaitMs, cancellation);
  }

  ask(backend: string, body: Record<string, unknown>, cancellation?: Cancellation): Promise<Outcome> {
    return this.services.backgroundRequests.ask(backend, body, cancellation);
  }

  async decideBatch(requests: RouteRequest[]): Promise<(Decision | Refusal)[]> {
    const { services } = this;
    const results: (Decision | Refusal)[] = [];
    const planned: (Arrival & { at: number })[] = [];
    // One at a time, so that a large batch cannot overrun the encoder's queue.
    for (const [at, request] of requests.entries()) {
      try {
        planned.push({ at, ...(await this.#arrive(request)) });
      } catch (error) {
        results[at] = asRefusal(error);
      }
    }
    const plans = assignJointly(planned.map(({ plan }) => plan));
    const now = services.clock.now();
    await Promise.all(
      planned.map(async ({ at, ...arrival }, place) => {
        results[at] = await this.#admit({ ...arrival, plan: plans[place] }, now, 0).catch(asRefusal);
      }),
    );
    return results;
  }

  async explain(request: RouteRequest): Promise<Explanation> {
    const { services } = this;
    const reading = await read(request, this.#policy, services);
    const plan = makePlan(reading, this.#policy, services);
    const now = services.clock.now();
    const [first] = new RetryState(() => plan, services.retries, Infinity).choices(now);
    return explanationOf(plan, reading.match?.route, first, now);
  }

  async preview(request: RouteRequest): Promise<Place[]> {
    const { services } = this;
    const plan = makePlan(await read(request, this.#policy, services), this.#policy, services);
    const now = services.clock.now();
    try {
      const served = shadowed(plan);
      const retryState = new RetryState(() => served, services.retries, Infinity);
      const running = retryState.choices(now).filter(({ server }) => !server.awaitsReplica);
      return running.map((target) => ({ target, endpoint: retryState.pods(target, now)[0].endpoint }));
    } catch (error) {
      asRefusal(error);
      return [];
    }
  }

  async locate(key: string): Promise<Place | undefined> {
    const binding = await this.services.conversations.find(this.#policy.prefix, [key]);
    const target = this.#policy.target(binding?.backend);
    if (!target) return undefined;
    const { endpoints, name } = target.config;
    // If the pod has gone, another may share its storage.
    const endpoint = endpoints.find(({ address }) => address === binding?.address) ?? endpoints[0];
    if (!endpoint) throw new Refusal('no_healthy_backend', `${name} has no ready endpoint`, { retryAfterMs: 1000 });
    return { target, endpoint };
  }

  async report(id: string, outcome: Outcome, timing?: Timing): Promise<void> {
    await this.#detached.report(id, outcome, timing, this.#policy);
  }

  collect(key: string, outcome: Outcome, timing?: Timing): Promise<void> {
    return this.#detached.collect(key, outcome, timing, this.#policy);
  }

  async feedback(id: string, feedback: Feedback): Promise<void> {
    await acceptFeedback(id, feedback, this.#policy, this.services);
  }

  async nextReview(reviewer: string): ReturnType<RoutingCore['nextReview']> {
    return this.#policy.quality.nextReview(reviewer);
  }

  async review(id: string, choice: Choice): ReturnType<RoutingCore['review']> {
    return this.#policy.quality.review(id, choice);
  }

  configure(
    config: RouterConfig,
    model: RoutingModel,
    routes?: RouteMatcher,
    backendKeys = {},
    clientKeyNames: string[] = [],
  ): Promise<void> {
    return this.#inTurn(() => this.#apply({ config, model, routes, backendKeys, clientKeyNames }));
  }

  observeLoad(snapshot: LoadSnapshot): void {
    this.services.targets.observeLoad(snapshot);
  }

  async checkKeys(refusesKey: (place: Place) => Promise<boolean | undefined>): Promise<void> {
    const { services } = this;
    for (const target of this.#current?.targets ?? []) {
      const {
        name,
        endpoints: [endpoint],
      } = target.config;
      const { lastFailure } = target.support;
      if (!target.key || !endpoint || this.#closing) continue;
      await lastFailure.check(() => refusesKey({ target, endpoint }), services.clock.wall());
      if (lastFailure.failure?.unusable) services.warn(describeUnusable(name, lastFailure.failure));
    }
  }

  status(): CoreStatus {
    return reportStatus(this.#current, this.services);
  }

  async close(): Promise<void> {
    this.#closing = true;
    this.#window.flush();
    this.services.admission.close();
    this.#detached.close();
    this.services.replicas.close();
    this.#current?.quality.close();
    await this.services.backgroundRequests.cancelAll();
    await this.services.ledger.rates.close();
    await this.services.state.close();
  }

  get #policy(): Policy {
    if (this.#current && !this.#closing) return this.#current;
    const why = this.#closing ? 'the router is shutting down' : 'the router has no configuration yet';
    throw new Refusal('not_ready', why, { retryAfterMs: 1000 });
  }

  #inTurn(change: () => Promise<void> | undefined): Promise<void> {
    const applied = this.#configuring.then(change);
    this.#configuring = applied.catch(() => undefined);
    return applied;
  }

  async #apply(setup: Setup): Promise<void> {
    const { state, ledger, targets, admission } = this.services;
    const policy = new Policy(setup, this.services, this.#current);
    await ledger.configure(setup.config, setup.clientKeyNames);
    await state.follow(this.#interestOf(policy), policy.records);
    if (policy.isOutdated) return this.#apply(setup);
    await policy.quality.start(this.#current?.quality);
    targets.putIntoService(policy.targets);
    ledger.vacate(policy.servers);
    if (!this.#closing) this.services.replicas.configure(policy.servers);
    this.#current = policy;
    admission.configure(policy.spec, policy.servers);
  }

  /** Checks the rate limit, before anything is spent on reading the prompt, and plans the request. */
  async #arrive(request: RouteRequest): Promise<Arrival> {
    const { services } = this;
    const arrivedAt = services.clock.now();
    const permit = await takeRate(request, this.#policy, services.ledger.rates);
    try {
      const reading = await read(request, this.#policy, services);
      const plan = shadowed(makePlan(reading, this.#policy, services, services.random));
      return { reading, plan, tracker: new RequestTracker(plan.request, plan.policy, permit, arrivedAt) };
    } catch (error) {
      permit?.cancel();
      throw error;
    }
  }

  async #admit(
    { plan, reading, tracker }: Arrival,
    askedAt: number,
    maxWaitMs: number,
    cancellation?: Cancellation,
  ): Promise<Decision> {
    const { services } = this;
    const { clock, retries, admission } = services;
    const { request } = plan;

    const deadline = request.deadline === undefined ? Infinity : request.deadline - clock.wall() + clock.now();
    const retryState = new RetryState(() => (plan = this.#upToDate(plan, reading)), retries, deadline);
    const bookings = services.replicas.book(plan.wanted, request.inputTokens, plan.forecasts.outputTokens);
    try {
      if (plan.order.length === 0) throw refusalOf(plan.shortlist, plan.policy.config.backends, request);
      const reserved = await admission.admit(retryState, maxWaitMs, cancellation);
      return new AdmittedDecision(
        retryState,
        reserved,
        askedAt,
        services,
        this.#detached,
        bookings,
        tracker,
        cancellation,
      );
    } catch (error) {
      for (const booking of bookings) booking.settle();
      tracker.refused(error, clock.now());
      throw error;
    }
  }

  /** A request that waits or fails over across an edit is planned again, so that it never uses a retired target. */
  #upToDate(plan: Plan, reading: Reading): Plan {
    const policy = this.#current;
    if (!policy || plan.policy === policy) return plan;
    try {
      return shadowed(makePlan(reading, policy, this.services));
    } catch (error) {
      asRefusal(error);
      return { ...plan, policy, order: [] };
    }
  }

  #interestOf(policy: Policy): Interest {
    const { config, servers, prefix, reportWindowMs, quality } = policy;
    const { targets, ledger, seals, once, admission, clock } = this.services;
    const serverPools = servers.flatMap(({ loadPool, slot }) => (slot ? [loadPool, slot.pool] : [loadPool]));
    return {
      prefix,
      routerPool: routerPool(config.name),
      assumedRouters: config.policy.router.replicas,
      pools: () => [...serverPools, ...ledger.follow(), ...this.services.replicas.pools, ...quality.pools],
      keptPools: () => ledger.keyReader?.pools ?? [],
      presence: () => targets.presence(),
      synced: (gap) => {
        targets.hearOthers();
        for (const server of servers) admission.preemption.relieve(server);
        for (const { fingerprint } of policy.targets) fingerprint.synced(clock.now());
        // The store may have been away when this configuration came.
        if (policy === this.#current && policy.isOutdated)
          void this.#inTurn(() => (policy === this.#current && !this.#closing ? this.#apply(policy.setup) : undefined));
        quality.synced();
        ledger.spend.synced(gap !== undefined);
        seals.publish(prefix, reportWindowMs, gap !== undefined);
        if (gap) once.share(gap === 'lost');
        if (gap === 'lost') this.#detached.recover();
      },
    };
  }
}
