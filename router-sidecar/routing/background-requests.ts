import type { BackendConfig } from '../../crds/router-config';
import type { Decision, Outcome } from '../values/decision';
import type { BackgroundRequest } from '../values/background-request';
import { Cancellation, type RouteRequest } from '../values/request';
import { ErrandDecision } from './errand-decision';
import { makePlan } from './plan';
import type { Policy } from './policy';
import type { Services } from './services';

/** As often as a small fleet hears of freed slots. */
const RETRY_MS = 250;
const UNREAD = { prompt: undefined, match: undefined, binding: undefined };

/** The router's calls for its own learning. */
export class BackgroundRequests {
  readonly #running = new Map<Cancellation, Promise<unknown> | undefined>();

  constructor(
    private readonly services: Services,
    /** The configuration in service, until the router closes. */
    private readonly current: () => Policy | undefined,
  ) {}

  /** `cleared` is the configuration that let the prompt go to this backend. Undefined if it had no room in time. */
  async start(
    background: BackgroundRequest,
    backend: string,
    cleared: Policy,
    patienceMs: number,
  ): Promise<{ backend: BackendConfig; outcome: Promise<Outcome> } | undefined> {
    const { clock } = this.services;
    const request = {
      ...background.request,
      pinned: backend,
      among: undefined,
      payer: undefined,
      internal: true,
      optional: true,
    };
    for (const until = clock.now() + patienceMs; ;) {
      const policy = this.current();
      if (!policy || !stillClears(policy, cleared, backend)) return undefined;
      const cancellation = new Cancellation();
      this.#running.set(cancellation, undefined);
      const decision = await this.#admit(request, policy, cancellation);
      if (decision) {
        const outcome = background.run(decision, cancellation).finally(() => this.#running.delete(cancellation));
        this.#running.set(cancellation, outcome);
        return { backend: decision.backend, outcome };
      }
      this.#running.delete(cancellation);
      if (clock.now() >= until) return undefined;
      await new Promise<void>((resume) => clock.after(RETRY_MS, resume));
    }
  }

  /** Resolves once what they used has been booked. */
  async cancelAll(): Promise<void> {
    for (const cancellation of this.#running.keys()) cancellation.cancel();
    await Promise.allSettled(this.#running.values());
  }

  async #admit(request: RouteRequest, policy: Policy, cancellation: Cancellation): Promise<Decision | undefined> {
    const plan = makePlan(request, UNREAD, policy, this.services);
    const reserved = plan.order.length > 0 ? await this.services.admission.spare.take(plan, cancellation) : undefined;
    return reserved && new ErrandDecision(reserved, this.services);
  }
}

/** An edit of the routes, the judge or the pool may have been made to keep this very prompt from the backend. */
function stillClears({ teaching, routes }: Policy, cleared: Policy, backend: string): boolean {
  const cast = teaching?.trains ? [teaching.judge, ...teaching.candidates] : [];
  return routes === cleared.routes && cast.some(({ config }) => config.name === backend);
}
