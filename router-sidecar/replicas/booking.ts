import { usdPerSlotSecond } from '../../crds/capacity';
import type { Backend } from '../backends/backend';
import type { Wanted } from '../backends/wanted';
import type { ReplicaPool } from './replica-pool';

/** A worth beyond this changes little, and one request with an absurd worth would outweigh all others. */
const MAX_WORTH = 50;

/** How a request was served. */
export interface Service {
  backend: Backend;
  seconds: number;
  queuedSeconds: number;
  outputTokens: number;
}

/**
 * One request's demand for one server. It is booked at a forecast on arrival, so that a request that waits or runs for
 * minutes counts at once, and is corrected when the request ends.
 */
export class Booking {
  readonly #essentialShare: number;
  #slotSeconds = 0;

  constructor(
    private readonly pool: ReplicaPool,
    private readonly wanted: Wanted,
    inputTokens: number,
    private readonly forecastTokens: number,
  ) {
    const { backend, fallback } = wanted;
    const spareRate = fallback?.mostPerSecond(inputTokens + forecastTokens) ?? 0;
    const rate = spareRate > 0 && spareRate < Infinity ? pool.planner.requestRate : 0;
    // What goes beyond the fallback's own limits has nowhere else to go.
    this.#essentialShare = spareRate > 0 ? Math.max(0, 1 - spareRate / rate) : 1;
    // Before a backend has been timed, a forecast can be wrong many times over.
    this.#book(1, backend.speed.meanSeconds === undefined ? 0 : forecastTokens * backend.secondsPerToken);
  }

  /** Without `service`, the request was refused. */
  settle(service?: Service): void {
    const { backend } = this.wanted;
    if (!service) return this.#book(0, this.forecastTokens * backend.secondsPerToken);
    const { seconds, queuedSeconds, outputTokens } = service;
    const isTimed = service.backend.server === backend.server || outputTokens === 0;
    const work = isTimed ? seconds : outputTokens * backend.secondsPerToken;
    // A backlog needs room to drain, and callers who wait send less than they would. Long waits would overstate both.
    this.#book(0, work + Math.min(work, queuedSeconds));
  }

  #book(requests: number, slotSeconds: number): void {
    const { backend, worth } = this.wanted;
    const [added, essential] = [slotSeconds - this.#slotSeconds, this.#essentialShare];
    this.#slotSeconds = slotSeconds;
    const ownUsd = added * usdPerSlotSecond(backend.server.config.capacity!);
    this.pool.meter.add({
      requests,
      slotSeconds: added,
      essentialRequests: essential * requests,
      essentialSlotSeconds: essential * added,
      elsewhereUsd: (1 - essential) * ownUsd * Math.min(MAX_WORTH, worth),
    });
  }
}
