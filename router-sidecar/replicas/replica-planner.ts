import { clamp } from '../../predictors/numerics/vectors';

// Times are in start-ups, so that a pool that is slow to start is also slow to shrink. The first four values were tuned
// on the first two days of Azure's 2024 code trace. The rest are set by judgement.
/** A replica is added once it would have saved this many times its price over the short window. */
const WORTH_TO_ADD = 1.15;
/** It is given back once it has saved less than this over both windows. The gap keeps the count from flapping. */
const WORTH_TO_KEEP = 0.8;
const SHORT_WINDOW = 1;
const LONG_WINDOW = 4;
/** Work with nowhere else to go is averaged over this long, so that the count follows a surge quickly. */
const SURGE_WINDOW = 0.25;
/** While such work grows, it is expected to go on growing for one start-up, but by no more than this share. */
const MAX_GROWTH = 0.25;
/** How much demand must have been seen before its absence means anything. */
const WARM_UP = 2;
/** A quicker start-up is planned for as if it took this long, since shorter windows would follow chance. */
export const MIN_STARTUP_SECONDS = 10;

/** Work that routing would send to a server if it had room. */
export interface Demand {
  requests: number;
  /** The time for which those requests would hold a slot. */
  slotSeconds: number;
  /** The part that no other backend could take without breaking the floor or the waiting limit. */
  essentialRequests: number;
  essentialSlotSeconds: number;
  /** What it would cost to serve the rest elsewhere. */
  elsewhereUsd: number;
}

export interface PlanningTerms {
  usdPerReplicaHour: number;
  requestsPerReplica: number;
  startupSeconds: number;
}

interface Sample extends Demand {
  seconds: number;
  /** The slots that would have been in use, and those of them that essential work would have held. */
  load: number;
  essentialLoad: number;
  /** The replicas that essential work called for. */
  required: number;
}

/**
 * Turns a server's demand into a number of replicas. A replica is wanted while it costs less than serving its work
 * elsewhere, or while work that has nowhere else to go needs it.
 */
export class ReplicaPlanner {
  /** Before any minimum or maximum. */
  replicas = 0;
  /** Newest first. */
  readonly #samples: Sample[] = [];
  #worthwhile = 0;
  #secondsSinceGrowth = Infinity;
  #answerSeconds = 0;

  constructor(public terms: PlanningTerms) {}

  /** Whether it has seen enough to say that a replica is not wanted. */
  get isWarm(): boolean {
    return this.#sum(Infinity, ({ seconds }) => seconds) >= WARM_UP * this.#startup;
  }

  /** The requests a second of the last moments. */
  get requestRate(): number {
    return this.#sum(SURGE_WINDOW, ({ requests }) => requests) / (SURGE_WINDOW * this.#startup);
  }

  /** Takes in the demand that has arisen in the `seconds` since the last call. */
  observe(demand: Demand, seconds: number): void {
    const samples = this.#samples;
    const { load = 0, essentialLoad = 0 } = samples.at(0) ?? {};
    if (demand.requests > 0) this.#answerSeconds += (demand.slotSeconds / demand.requests - this.#answerSeconds) / 4;
    // Work is booked when it arrives, but holds its slots for as long as an answer takes.
    const kept = Math.exp(-seconds / Math.max(1e-3, this.#answerSeconds));
    const spread = (before: number, slotSeconds: number): number =>
      Math.max(0, kept * before + ((1 - kept) * slotSeconds) / seconds);
    samples.unshift({
      ...demand,
      seconds,
      load: spread(load, demand.slotSeconds),
      essentialLoad: spread(essentialLoad, demand.essentialSlotSeconds),
      required: 0,
    });
    samples.length = this.#countWithin(LONG_WINDOW);
    samples[0].required = this.#required();
    this.#secondsSinceGrowth += seconds;
    this.#followWorth();
    this.replicas = samples.reduce((most, { required }) => Math.max(most, required), this.#worthwhile);
  }

  get #startup(): number {
    return Math.max(MIN_STARTUP_SECONDS, this.terms.startupSeconds);
  }

  #followWorth(): void {
    const before = this.#worthwhile;
    while (this.#worth(this.#worthwhile + 1, SHORT_WINDOW) > WORTH_TO_ADD) this.#worthwhile++;
    if (this.#worthwhile > before) this.#secondsSinceGrowth = 0;
    if (this.#secondsSinceGrowth < LONG_WINDOW * this.#startup) return;
    const isSpare = (window: number): boolean => this.#worth(this.#worthwhile, window) < WORTH_TO_KEEP;
    while (this.#worthwhile > 0 && isSpare(SHORT_WINDOW) && isSpare(LONG_WINDOW)) this.#worthwhile--;
  }

  /** What the work that only the nth replica had room for would have cost elsewhere, as a multiple of its price. */
  #worth(nth: number, window: number): number {
    const { requestsPerReplica: slots, usdPerReplicaHour } = this.terms;
    let [carried, slotSeconds, elsewhereUsd] = [0, 0, 0];
    for (let at = this.#countWithin(window) - 1; at >= 0; at--) {
      const sample = this.#samples[at];
      carried += sample.seconds * clamp(sample.load - (nth - 1) * slots, 0, slots);
      // Essential work that finds the pool full waits, and pushes other work out.
      slotSeconds += sample.slotSeconds - sample.essentialSlotSeconds;
      elsewhereUsd += sample.elsewhereUsd;
    }
    const priceUsd = (usdPerReplicaHour / 3600) * window * this.#startup;
    return slotSeconds > 1e-6 ? (carried * elsewhereUsd) / slotSeconds / priceUsd : 0;
  }

  /** The square-root staffing rule of queueing theory, on the load that is expected one start-up from now. */
  #required(): number {
    const meanOver = (window: number): number =>
      this.#sum(window, ({ essentialLoad, seconds }) => essentialLoad * seconds) /
      this.#sum(window, ({ seconds }) => seconds);
    if (!(this.#samples[0].essentialRequests > 0)) return 0;
    const load = meanOver(SURGE_WINDOW);
    // The mean over two start-ups is the level of one start-up ago.
    const expected = load + clamp(load - meanOver(2), 0, MAX_GROWTH * load);
    return Math.max(1, Math.ceil((expected + Math.sqrt(expected)) / this.terms.requestsPerReplica));
  }

  #sum(window: number, read: (sample: Sample) => number): number {
    let sum = 0;
    for (let at = this.#countWithin(window) - 1; at >= 0; at--) sum += read(this.#samples[at]);
    return sum;
  }

  /** How many of the newest samples it takes to cover this many start-ups. */
  #countWithin(window: number): number {
    let count = 0;
    for (let left = window * this.#startup; left > 0 && count < this.#samples.length; count++)
      left -= this.#samples[count].seconds;
    return count;
  }
}
