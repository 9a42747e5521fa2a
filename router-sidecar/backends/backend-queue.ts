import { concurrencyLimit } from '../../crds/capacity';
import type { BackendConfig } from '../../crds/router-config';
import type { BackendLoad } from '../values/load-snapshot';
import { Pod } from './pod';

// The values below are set by judgement. test/benchmarks/waiting-time.ts measures their joint effect.
/** Requests that one pod runs at once, until its gauges or its answers say otherwise. */
const ASSUMED_PARALLEL = { external: 1000, own: 16 };
/** What an unsampled pod is assumed to carry beyond our own requests, when no sibling is sampled either. */
const UNKNOWN_OUTSIDE = 0.5;
/** Requests that no router sent are of unknown length, so they are not assumed to be as short as ours. */
const OUTSIDE_SECONDS = 5;
/** An answer that takes this many times its usual time is taken to have queued. */
const QUEUED_SLOWDOWN = 1.5;
/** Requests that run together slow one another, by this share when the pod is full. */
const CROWDING = 0.1;
/** How far one answer moves the estimate of how many run at once. */
const PARALLEL_STEP = 0.2;
/** Together they reach back 100 s, past the oldest sample that is used. */
const HISTORY_STEP_MS = 100;
const HISTORY_LENGTH = 1000;
/** Background requests may fill this share of a backend. The rest takes a burst while other routers hear of it and give way. */
export const SPARE_SHARE = 0.75;

/**
 * How many requests are at each pod of a server. Prometheus lags, so a sample only supplies the traffic that no router
 * sent; the routers' own requests are counted as they are now.
 */
export class BackendQueue {
  pods: Pod[] = [];
  /** This router's requests, and the other routers' as last heard. */
  inFlight = 0;
  othersInFlight = 0;
  problem: string | undefined;
  #assumedParallel = ASSUMED_PARALLEL.own;
  #measuredParallel: number | undefined;
  #gaugedUntil = 0;
  #unknownOutside = UNKNOWN_OUTSIDE;
  /** The fleet's requests in flight over the recent past, oldest first. */
  #history: { at: number; inFlight: number }[] = [];

  get fleetInFlight(): number {
    return this.inFlight + this.othersInFlight;
  }

  /** How many requests a pod runs at once. */
  get parallel(): number {
    return this.#measuredParallel ?? this.#assumedParallel;
  }

  configure(config: BackendConfig): void {
    const { endpoints, engine } = config;
    const known = new Map(this.pods.map((pod) => [JSON.stringify(pod.endpoint), pod]));
    this.pods = endpoints.map((endpoint) => known.get(JSON.stringify(endpoint)) ?? new Pod(endpoint));
    const limited = Math.ceil((concurrencyLimit(config) ?? 0) / Math.max(1, endpoints.length));
    this.#assumedParallel = limited || ASSUMED_PARALLEL[engine === 'external' ? 'external' : 'own'];
  }

  /** Counts one of this router's requests in or out. */
  count(pod: Pod, change: 1 | -1, now: number): void {
    pod.inFlight += change;
    this.inFlight += change;
    this.#remember(now);
  }

  hearOthers(inFlight: number, now: number): void {
    if (inFlight === this.othersInFlight) return;
    this.othersInFlight = inFlight;
    this.#remember(now);
  }

  observe(load: BackendLoad | undefined, now: number, wall: number): void {
    this.problem = load?.problem;
    for (const pod of this.pods) {
      const { address } = pod.endpoint;
      const sample = load && Object.hasOwn(load.endpoints, address) ? load.endpoints[address] : undefined;
      if (!sample || !isCount(sample.waiting) || !isCount(sample.running ?? 0)) pod.sample = undefined;
      else if (sample.sampledAt !== pod.sample?.sampledAt || sample.waiting !== pod.sample.waiting) {
        const scrapedAt = sample.sampledAt + (now - wall);
        const routed = (this.#history.findLast(({ at }) => at <= scrapedAt)?.inFlight ?? 0) / this.pods.length;
        pod.observe(
          sample,
          scrapedAt,
          sample.running ?? (sample.waiting > 0 ? this.parallel : Math.min(routed, this.parallel)),
          routed,
        );
        this.#gaugeParallel(sample.waiting, sample.running, now);
      }
    }
    const sampled = this.pods.filter((pod) => pod.isSampled(now));
    // Gauges that turn out to be frozen said nothing true about capacity either, so answers take over.
    if (this.problem && sampled.length === 0 && now < this.#gaugedUntil) {
      this.#measuredParallel = undefined;
      this.#gaugedUntil = 0;
    }
    this.#unknownOutside = UNKNOWN_OUTSIDE + sampled.reduce((sum, { outside }) => sum + outside / sampled.length, 0);
  }

  /** Requests running or waiting at the pod. */
  depth(pod: Pod, now: number): number {
    return this.#routed(pod) + this.#outside(pod, now);
  }

  /** Whether some pod would run one more request and still have room for callers. */
  hasSpareRoom(now: number): boolean {
    return this.pods.some((pod) => Math.floor(this.depth(pod, now)) < Math.max(1, SPARE_SHARE * this.parallel));
  }

  /** Whether some pod has more requests than it can run. */
  isOverfull(now: number): boolean {
    return this.pods.some((pod) => Math.floor(this.depth(pod, now)) > Math.ceil(this.parallel));
  }

  /** Seconds before a new request would start on this pod, if requests take `meanSeconds` each. */
  delay(pod: Pod, meanSeconds: number, now: number): number {
    const outside = this.#outside(pod, now);
    const depth = this.#routed(pod) + outside;
    // A guess of less than one request does not fill a slot.
    const ahead = (pod.isSampled(now) ? depth : Math.floor(depth)) + 1 - this.parallel;
    const crowding = CROWDING * meanSeconds * Math.min(1, depth / this.parallel);
    if (ahead <= 0) return crowding;
    const extra = pod.isSampled(now) ? (Math.max(0, OUTSIDE_SECONDS - meanSeconds) * outside) / depth : 0;
    return crowding + (ahead * (meanSeconds + extra)) / this.parallel;
  }

  /** Requests waiting at the sampled pods, or undefined when none is sampled. */
  waiting(now: number): number | undefined {
    const sampled = this.pods.filter((pod) => pod.isSampled(now));
    return sampled.length > 0 ? sampled.reduce((sum, { sample }) => sum + (sample?.waiting ?? 0), 0) : undefined;
  }

  /** Learns how many run at once from an answer that found `depth` requests at its pod, where no gauge says. */
  learnSlowdown(depth: number, slowdown: number, now: number): void {
    if (now < this.#gaugedUntil || depth < 1) return;
    const { parallel } = this;
    const implied = slowdown < QUEUED_SLOWDOWN ? Math.max(parallel, depth + 1) : Math.max(1, (depth + 1) / slowdown);
    // In logarithms, since the first guess may be wrong a hundredfold.
    this.#measuredParallel = parallel * (implied / parallel) ** PARALLEL_STEP;
  }

  #gaugeParallel(waiting: number, running: number | undefined, now: number): void {
    if (!running) return;
    if (waiting > 0) this.#gaugedUntil = now + 600_000;
    if (waiting > 0 || running > this.parallel) this.#measuredParallel = running;
  }

  #routed(pod: Pod): number {
    return pod.inFlight + this.othersInFlight / this.pods.length;
  }

  #outside(pod: Pod, now: number): number {
    return pod.isSampled(now) ? pod.outside : this.#unknownOutside;
  }

  #remember(now: number): void {
    const last = this.#history.at(-1);
    if (last && now - last.at < HISTORY_STEP_MS) last.inFlight = this.fleetInFlight;
    else this.#history.push({ at: now, inFlight: this.fleetInFlight });
    if (this.#history.length > 2 * HISTORY_LENGTH) this.#history = this.#history.slice(-HISTORY_LENGTH);
  }
}

const isCount = (value: number): boolean => value >= 0 && value < 1e9;
