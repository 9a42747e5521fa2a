import { messageOf } from '../../../errors/input-error';
import type { Features } from '../../../predictors/encoders/encoder';
import type { SharedState } from '../../state/shared-state';
import { LEASE_MS } from '../../state/store';
import type { CoreObserver } from '../../values/observer';
import { encodeReview, encodeRow } from '../sample/codec';
import type { Forecaster } from './forecaster';
import type { Review } from '../sample/review';
import type { SampleRow } from '../sample/row';
import type { Goal, FittedPolicy } from './fitted-policy';
import { DriftDetector } from './drift-detector';
import { ARCHIVE, type Lists } from '../sample/archive';
import { FittedPolicyFeed, type Published } from './fitted-policy-feed';
import { evidenceCount, SampleCopy } from '../sample/sample-copy';
import type { RunTraining } from './training-job';
import type { Tallies } from '../estimate/tallies';

/** A router whose training run failed leaves the work to the others for this long. */
const AFTER_FAILURE_MS = 3 * LEASE_MS;
/**
 * A rest after each training run, in multiples of the time that it took. In heavy traffic one is always due, so these are what
 * leave half of a core to requests while it learns, and 95% once it has settled.
 */
const REST = { learning: 1, settled: 19 };
/** A training run that gave way to requests took long, and a backend that has got worse must still be noticed soon. */
const LONGEST_REST_MS = 60_000;

class StoreAway extends Error {}

/** What is being taught, under one configuration. */
export interface TrainingSpec {
  goal: Goal;
  forecaster: Forecaster;
  tallies: Tallies;
  /** False while learning is turned off: the last fitted policy goes on serving. */
  trains: boolean;
}

/**
 * Follows the policy's fitted policy, adds rows to its sample and, while this router holds the lease, makes the next fitted policy.
 * It lasts as long as the policy's name and model do.
 */
export class Trainer {
  /** Why the last training run failed, until one succeeds. */
  problem: string | undefined;
  readonly pool: string;
  readonly #lists: Lists;
  readonly #feed: FittedPolicyFeed;
  /** What an earlier release fitted. It serves until the first training run of this one. */
  readonly #earlierFeed: FittedPolicyFeed;
  readonly #driftDetector = new DriftDetector();
  #hasDrifted = false;
  /** The sample's count as last read, and the rows that this router has added since. */
  #count = 0;
  #spec: TrainingSpec | undefined;
  /** Only the router that fits has one. */
  #sample: SampleCopy | undefined;
  #polling: Promise<void> | undefined;
  #pollAt = 0;
  #trainAt = 0;
  #settledTrainAt = 0;

  constructor(
    readonly prefix: string,
    readonly stamp: string,
    private readonly state: SharedState,
    private readonly observer: CoreObserver,
    private readonly runTraining: RunTraining | undefined,
  ) {
    const answered = async <Reply>(reply: Promise<Reply | undefined>): Promise<Reply> =>
      (await reply) ?? Promise.reject(new StoreAway());
    this.#lists = {
      readList: (...args) => answered(state.link.ask((store) => store.readList(...args))),
      append: async (...args) =>
        void (await answered(state.link.ask((store) => store.append(...args).then(() => true)))),
    };
    this.#feed = new FittedPolicyFeed(this.#lists, prefix, stamp, 2);
    this.#earlierFeed = new FittedPolicyFeed(this.#lists, prefix, stamp, 1);
    this.pool = `${prefix}fitter:2`;
  }

  get isFitting(): boolean {
    return this.#sample !== undefined;
  }

  get fittedPolicy(): FittedPolicy | undefined {
    return this.#published?.fittedPolicy;
  }

  /** The rows and reviews that the fitted policy has not trained on. */
  get newRows(): number {
    return Math.max(0, this.#count - (this.#published?.trained ?? 0));
  }

  /** Resolves once the stored fitted policy has been read, or the store has failed to answer. */
  async teach(spec: TrainingSpec): Promise<void> {
    const isFirst = this.#spec === undefined;
    this.#spec = spec;
    if (isFirst) await this.#refresh().catch(unlessStoreAway);
  }

  /** False if the store did not take it. */
  add(row: SampleRow): Promise<boolean> {
    return this.#append('sample:2', Buffer.concat([Buffer.from(this.stamp, 'latin1'), encodeRow(row)]));
  }

  addReview(review: Review): Promise<boolean> {
    return this.#append('reviews:1', encodeReview(review));
  }

  /** Call it with each prompt that could be auditioned. Only the router that fits looks, since only it could act. */
  see(features: Features): void {
    const design = this.isFitting ? this.fittedPolicy?.fit?.signals : undefined;
    if (design && this.#driftDetector.noticesDrift(features, design, this.state.clock.now())) this.#hasDrifted = true;
  }

  /** Call it after each exchange with the store. */
  synced(): void {
    const { clock, pools, idleIntervalMs } = this.state;
    // A lease that lapsed in an outage is renewed whoever has taken it since.
    if (this.#sample && pools.view(this.pool).holders > 1) this.#resign();
    if (this.#polling || clock.now() < this.#pollAt) return;
    this.#pollAt = clock.now() + idleIntervalMs;
    this.#polling = this.#poll()
      .catch((error: unknown) => this.#failed(error))
      .finally(() => (this.#polling = undefined));
  }

  close(): void {
    this.#spec = undefined;
    this.#resign();
  }

  get #published(): Published | undefined {
    return this.#feed.current ?? this.#earlierFeed.current;
  }

  async #refresh(): Promise<void> {
    await this.#feed.refresh();
    // It is read once more after a fitted policy of this release has gone, as it does on a reset.
    if (!this.#feed.current) await this.#earlierFeed.refresh();
  }

  #append(list: 'sample:2' | 'reviews:1', item: Uint8Array): Promise<boolean> {
    this.#count++;
    return this.#lists.append(this.prefix + list, [item], ARCHIVE[list]).then(
      () => true,
      () => false,
    );
  }

  async #poll(): Promise<void> {
    const { clock } = this.state;
    const [count] = await Promise.all([evidenceCount(this.#lists, this.prefix), this.#refresh()]);
    this.#count = count;
    const spec = this.#spec;
    const mayTrain = spec?.trains && this.runTraining && clock.now() >= this.#trainAt;
    // The lease is taken before a run is due, so that some router always has a copy to put back if the store is emptied.
    const sample = this.#sample ?? (mayTrain ? await this.#volunteer() : undefined);
    if (sample && count !== sample.count) await sample.catchUp(clock.wall());
    if (!sample || !mayTrain) return;
    if (spec.forecaster.isSettled && clock.now() < this.#settledTrainAt) return;
    const { goal, tallies } = spec;
    const trained = this.#published?.trained ?? 0;
    const { requests } = tallies.totals;
    const newRows = count < trained ? Infinity : count - trained;
    if (!this.#hasDrifted && !spec.forecaster.isTrainingDue(newRows, requests)) return;

    await sample.catchUp(clock.wall());
    const startedAt = clock.now();
    const hasDrifted = this.#hasDrifted;
    this.#hasDrifted = false;
    const bytes = await this.runTraining({
      stamp: this.stamp,
      goal,
      ...sample.items(clock.wall()),
      requests,
      feedback: tallies.feedback,
      hasDrifted,
      previous: this.#published?.bytes,
      isRoutine: spec.forecaster.isSettled,
    });
    const tookMs = clock.now() - startedAt;
    this.#trainAt = clock.now() + REST.learning * tookMs;
    this.#settledTrainAt = clock.now() + Math.min(REST.settled * tookMs, LONGEST_REST_MS);
    if (this.#sample !== sample) return;
    await this.#feed.publish(bytes, sample.count);
    this.problem = undefined;
    this.observer.trained?.(tookMs / 1000);
  }

  /** Takes the lease, if no live router has it. It is kept, since the next training run needs the same rows. */
  async #volunteer(): Promise<SampleCopy | undefined> {
    const { link, pools, router, degraded } = this.state;
    // A store that has just returned may have yet to hear from the holder, which has the only copy of the rows.
    if (degraded || pools.view(this.pool).othersHeld > 0) return undefined;
    const claim = { pool: this.pool, amount: 1, limit: 1, ttlMs: LEASE_MS };
    const grant = await link.ask((store) => store.acquire(router, [[claim]]));
    if (grant?.option !== 0 || !this.#spec) return void pools.release(router, this.pool);
    pools.hold(router, claim, true);
    const onDamaged = (rows: number): void =>
      this.observer.warn?.('rows of the sample cannot be read, and are left out', { rows });
    return (this.#sample = new SampleCopy(this.#lists, this.prefix, onDamaged));
  }

  #resign(): void {
    if (this.#sample) this.state.pools.release(this.state.router, this.pool);
    this.#sample = undefined;
  }

  #failed(error: unknown): void {
    if (error instanceof StoreAway || !this.#spec) return;
    this.problem = messageOf(error);
    this.observer.warn?.('a training run failed, so the last fitted policy goes on serving', { error: this.problem });
    this.#trainAt = this.state.clock.now() + AFTER_FAILURE_MS;
    this.#resign();
  }
}

function unlessStoreAway(error: unknown): void {
  if (!(error instanceof StoreAway)) throw error;
}
