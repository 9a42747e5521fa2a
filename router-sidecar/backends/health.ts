import type { Api } from '../../crds/schema/backend';
import type { Failure } from '../values/decision';
import { Breaker } from './breaker';
import { LastFailure } from './last-failure';
import type { Pod } from './pod';
import { RefusedShapes } from './refused-shapes';

/** A Retry-After beyond the default `timeouts.response` is more likely a mistake than a wish. */
const MAX_PAUSE_MS = 600_000;

/** What a router has seen of one server's answers, under one key. Each pod has a breaker of its own. */
export class ServerHealth {
  /** Until when it has asked, with Retry-After, to be left alone. */
  pausedUntil = 0;
  /** After its `rateLimit` has turned a request away: when to ask again, and when that request would have fitted. */
  quota = { askAt: 0, fitsAt: 0 };

  /** `shape` is that of the request, if the request may have been the cause. */
  failed(pod: Pod, isOnlyPod: boolean, failure: Failure, shape: string | undefined, now: number): void {
    const { kind, retryAfterMs = 0 } = failure;
    if (kind === 'declined') return;
    if (kind === 'fault') pod.breaker.fail(now, shape);
    else pod.breaker.succeed();
    if (kind === 'busy' && retryAfterMs === 0) pod.backoff.fail(now);
    // A 503 from one pod of several speaks for that pod alone.
    if (retryAfterMs > 0 && (kind === 'busy' || (kind === 'fault' && isOnlyPod)))
      this.pausedUntil = Math.max(this.pausedUntil, now + Math.min(retryAfterMs, MAX_PAUSE_MS));
  }
}

/** Which requests one backend has been found to take. A missing LoRA adapter says nothing of its server's other models. */
export class ApiSupport {
  readonly adaptations = new Set<string>();
  readonly shapes = new RefusedShapes();
  readonly lastFailure = new LastFailure();
  readonly #apis = new Map<Api, Breaker>();
  readonly #served = new Set<Api>();

  /** False for a while after it has kept refusing this API, the model or the key, or has refused requests of this shape. */
  takes(api: Api, shape: string | undefined, now: number): boolean {
    return (this.#apis.get(api)?.allows(now, shape) ?? true) && !this.shapes.avoids(shape, now);
  }

  /** Whether it has kept refusing an API that it should speak, and serves no other. Many servers lack all but chat. */
  refusesAll(listed: Api[] | undefined, now: number): boolean {
    return this.#served.size === 0 && (listed ?? ['chat']).some((api) => this.#apis.get(api)?.isFailing(now));
  }

  attempted(api: Api, now: number): void {
    this.#apis.get(api)?.use(now);
  }

  /** An answer shows that the other shapes that failed just before it were refused for what they are. */
  answered(api: Api, shape: string | undefined, now: number): void {
    const suspects = this.#apis.get(api)?.suspectedShapes ?? [];
    for (const other of suspects) if (other !== shape) this.shapes.refused(other, now);
    this.#apis.delete(api);
    this.#served.add(api);
  }

  /** `shape` is that of the request, if the request may have been the cause. */
  lacked(api: Api, shape: string | undefined, now: number): void {
    this.#served.delete(api);
    const breaker = this.#apis.get(api) ?? new Breaker();
    this.#apis.set(api, breaker);
    breaker.fail(now, shape);
  }
}
