import type { Admission } from '../admit/admission';
import type { Backend } from '../backends/backend';
import type { BackgroundCalls, PlannedRequest } from '../quality/host';
import type { Quality } from '../quality/quality';
import type { BackendCaller, BackgroundRequest } from '../values/background-request';
import type { Clock } from '../values/clock';
import type { Decision, Outcome } from '../values/decision';
import { asRefusal, Refusal } from '../values/refusal';
import { Cancellation, type RouteRequest } from '../values/request';

/** As often as a small fleet hears of freed slots. */
const RETRY_MS = 250;
/** A choice: long enough for a reasoning model's verdict, and short enough that a hung judge frees its slot. */
const QUESTION_MS = 60_000;

/** What background requests need of the routing core. */
export interface Decider {
  /** The configuration in service, until the router closes. */
  current(): { routes: object | undefined; quality: Pick<Quality, 'mayCall'> } | undefined;
  decide(request: RouteRequest, cancellation: Cancellation): Promise<Decision>;
}

/** The one way in which the router calls a backend for itself. Each call is admitted as a caller's request is. */
export class BackgroundRequests implements BackgroundCalls {
  readonly #running = new Map<Cancellation, Promise<unknown> | undefined>();

  constructor(
    readonly caller: BackendCaller | undefined,
    private readonly core: Decider,
    private readonly admission: Admission,
    private readonly clock: Clock,
  ) {}

  hasSpareRoom(backend: Backend): boolean {
    return this.admission.hasSpareRoom(backend);
  }

  async ask(backend: string, body: Record<string, unknown>, cancellation = new Cancellation()): Promise<Outcome> {
    if (!this.caller) throw new Error('this router cannot call backends');
    const question = this.caller.question(backend, body, this.clock.wall() + QUESTION_MS);
    return question.run(await this.core.decide(ownRequest(question, backend), cancellation), cancellation);
  }

  async start(
    background: BackgroundRequest,
    name: string,
    { routes }: PlannedRequest,
    patienceMs: number,
  ): ReturnType<BackgroundCalls['start']> {
    const { clock } = this;
    const request = { ...ownRequest(background, name), preemptible: true };
    for (const until = clock.now() + patienceMs; ;) {
      const policy = this.core.current();
      // An edit of the routes, the judge or the pool may have been made to keep this very prompt from the backend.
      if (!policy || policy.routes !== routes || !policy.quality.mayCall(name)) return undefined;
      const cancellation = new Cancellation();
      this.#running.set(cancellation, undefined);
      const decision = await this.core.decide(request, cancellation).catch(asRefusal);
      if (!(decision instanceof Refusal)) {
        const outcome = background.run(decision, cancellation).finally(() => this.#running.delete(cancellation));
        this.#running.set(cancellation, outcome);
        return { backend: decision.target as Backend, outcome, cancel: () => cancellation.cancel() };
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
}

function ownRequest({ request }: BackgroundRequest, backend: string): RouteRequest {
  return { ...request, pinned: backend, among: undefined, payer: undefined, continues: undefined, internal: true };
}
