import type { Api } from '../../crds/schema/backend';
import type { Failure } from '../values/decision';
import { Breaker } from './breaker';
import type { Pod } from './pod';

/** A Retry-After beyond the default `timeouts.response` is more likely a mistake than a wish. */
const MAX_PAUSE_MS = 600_000;

/** What a router has seen of one server's answers, under one key. Each pod has a breaker of its own. */
export class ServerHealth {
  /** Until when it has asked, with Retry-After, to be left alone. */
  pausedUntil = 0;
  /** After its `rateLimit` has turned a request away: when to ask again, and when that request would have fitted. */
  quota = { askAt: 0, fitsAt: 0 };

  failed(pod: Pod, isOnlyPod: boolean, { kind, retryAfterMs = 0 }: Failure, now: number): void {
    if (kind === 'declined') return;
    if (kind === 'fault') pod.breaker.fail(now);
    else pod.breaker.succeed();
    // A 503 from one pod of several speaks for that pod alone.
    if (retryAfterMs > 0 && (kind === 'busy' || (kind === 'fault' && isOnlyPod)))
      this.pausedUntil = Math.max(this.pausedUntil, now + Math.min(retryAfterMs, MAX_PAUSE_MS));
  }
}

/** Which requests one backend has been found to take. A missing LoRA adapter says nothing of its server's other models. */
export class ApiSupport {
  readonly adaptations = new Set<string>();
  readonly #apis = new Map<Api, Breaker>();

  /** False for a while after it has said again and again that it lacks this route or the model. */
  speaks(api: Api, now: number): boolean {
    return this.#apis.get(api)?.allows(now) ?? true;
  }

  attempted(api: Api, now: number): void {
    this.#apis.get(api)?.use(now);
  }

  answered(api: Api): void {
    this.#apis.delete(api);
  }

  lacked(api: Api, now: number): void {
    const breaker = this.#apis.get(api) ?? new Breaker();
    this.#apis.set(api, breaker);
    breaker.fail(now);
  }
}
