import type { Endpoint } from '../../crds/router-config';
import type { QueueSample } from '../values/load-snapshot';
import { Breaker } from './breaker';
import { hashText } from './hash-text';

/** Older than this, a sample says nothing. It allows for a scrape every minute. */
const SAMPLE_LIFE_MS = 90_000;
/** Samples that must contradict our own count: a minute of scrapes 15 s apart. Set by judgement. */
const SAMPLES_TO_CALL_FROZEN = 4;

/** One endpoint of a server. It outlives changes of configuration. */
export class Pod {
  readonly breaker = new Breaker();
  /** Keeps requests away for a growing time after each "busy", without calling the pod broken. */
  readonly backoff = new Breaker(1);
  readonly hash: number;
  /** This router's requests. */
  inFlight = 0;
  sample: QueueSample | undefined;
  /** The requests in the sample that no router sent. */
  outside = 0;
  #contradictions = 0;
  #sampledAt = 0;

  constructor(readonly endpoint: Endpoint) {
    this.hash = hashText(endpoint.address);
  }

  /** Whether the gauges have stayed the same, and below what the routers alone had in flight, for several scrapes. */
  get frozen(): boolean {
    return this.#contradictions >= SAMPLES_TO_CALL_FROZEN;
  }

  /** Whether a request of this shape should be sent here now, if there is a choice. */
  accepts(now: number, shape?: string): boolean {
    return this.breaker.allows(now, shape) && this.backoff.allows(now);
  }

  isSampled(now: number): boolean {
    return this.sample !== undefined && now - this.#sampledAt < SAMPLE_LIFE_MS && !this.frozen;
  }

  /**
   * `at` is the scrape's time on the steady clock, `running` fills in for a missing gauge, and `routed` is what the
   * routers had in flight here then.
   */
  observe(sample: QueueSample, at: number, running: number, routed: number): void {
    const before = this.sample;
    const unchanged = before?.waiting === sample.waiting && before.running === sample.running;
    const total = sample.waiting + running;
    if (!unchanged) this.#contradictions = 0;
    else if (sample.running !== undefined && routed > 2 * total + 2) this.#contradictions++;
    this.sample = sample;
    this.#sampledAt = at;
    this.outside = Math.max(0, total - routed);
  }
}
