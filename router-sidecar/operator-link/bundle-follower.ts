import type { Logger } from 'pino';
import { messageOf } from '../../errors/input-error';
import type { RunningRouter } from '../runtime/router-options';
import type { RedisOptions } from '../state/redis/options';
import type { Trouble } from '../values/status';
import { backoffMs } from './backoff';
import type { RouterBundle } from './bundle';
import { amongRouters, ownShare } from './own-share';
import type { OutgoingReport } from './protocol';
import { throughServices } from './through-services';

const REDIS_CHANGED = {
  type: 'StateShared',
  reason: 'RedisChanged',
  message: "the operator's Redis URL changed after this router started: restart the pod",
};

const OPERATOR_LOST: Trouble = {
  type: 'OperatorReachable',
  reason: 'NoStream',
  message:
    "this router has no stream from the operator, so it calls Services and not pods, and changes reach it late or never: check the operator's pods, and the network to their port 9444",
};
/** Long enough to reconnect when a stream is renewed, or when one of the operator's replicas stops. */
const RECONNECT_MS = 2000;

/** Hands the router the newest bundle, whichever way it came, and keeps trying one that the router refused. */
export class BundleFollower {
  /** Called after each attempt. */
  onSettled?: () => void;
  #newest: RouterBundle;
  #served = 0;
  #rejected?: { revision: number; message: string; failures: number };
  #routers: number | undefined;
  /** False at first, since the mounted bundle may be of any age. */
  #hearsOperator = false;
  #giveUp?: NodeJS.Timeout;
  #applying = false;
  #retry?: NodeJS.Timeout;
  #stopped = false;

  constructor(
    private readonly router: Pick<RunningRouter, 'apply' | 'status'>,
    private readonly first: RouterBundle,
    private readonly logger: Logger,
    /** Told of the credentials and certificates for the Redis that the router started with. */
    private readonly onRedis?: (options: RedisOptions) => void,
  ) {
    this.#newest = first;
    void this.#apply();
  }

  get newest(): RouterBundle {
    return this.#newest;
  }

  offer(bundle: RouterBundle): void {
    if (bundle.revision <= this.#newest.revision) return;
    this.#newest = bundle;
    if (bundle.redis && bundle.redis.url === this.first.redis?.url) this.onRedis?.(bundle.redis);
    void this.#apply();
  }

  /** Without a store to count through, a router takes its share by the operator's count. */
  countRouters(routers: number): void {
    if (routers === this.#routers) return;
    this.#routers = routers;
    if (!this.first.redis || this.router.status().sync.lastAt === undefined) void this.#apply();
  }

  /** Call it when the stream gives a bundle, and when it ends. */
  streamChanged(isOpen: boolean): void {
    const hear = (hears: boolean): void => {
      if (hears === this.#hearsOperator) return;
      this.#hearsOperator = hears;
      if (this.#newest.config.backends.some(({ fallback }) => fallback)) void this.#apply();
    };
    if (!isOpen) this.#giveUp ??= setTimeout(() => hear(false), RECONNECT_MS).unref();
    else {
      clearTimeout(this.#giveUp);
      this.#giveUp = undefined;
      hear(true);
    }
  }

  /** Undefined while it hears the operator, and under an operator that serves no stream. */
  get linkTrouble(): Trouble | undefined {
    return this.#newest.operator && !this.#hearsOperator ? OPERATOR_LOST : undefined;
  }

  report(): OutgoingReport {
    const status = this.#served > 0 ? this.router.status() : undefined;
    const redisChanged = this.first.redis?.url !== this.#newest.redis?.url;
    return {
      revision: this.#served,
      rejectedRevision: this.#rejected?.revision ?? 0,
      rejection: this.#rejected?.message ?? '',
      backends: (status?.backends ?? []).map(({ name, inFlight, queueDepth, problem }) => ({
        name,
        inFlight,
        problem: problem && { reason: problem.reason, message: problem.message },
        queueDepth: queueDepth === undefined ? undefined : Math.round(queueDepth),
      })),
      troubles: [...(redisChanged ? [REDIS_CHANGED] : []), ...(status?.troubles ?? [])],
      quality: status?.quality?.value,
      qualityMeasured: status?.quality?.basis === 'measured',
      spentUsd: status?.spentUsd ?? 0,
      baselineUsd: status?.baselineUsd ?? 0,
      unsharedSpentUsd: status?.unshared?.spentUsd ?? 0,
      unsharedBaselineUsd: status?.unshared?.baselineUsd ?? 0,
      keys: status?.keys ?? [],
      teaching: status?.teaching,
      servedQuality: status?.servedQuality,
      servers: status?.servers,
      workloads: status?.workloads?.map((one) => ({ ...one, servedQuality: status.workloadQuality?.[one.name] })),
      rollout: status?.rollout,
    };
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#retry);
  }

  async #apply(): Promise<void> {
    if (this.#applying || this.#stopped) return;
    this.#applying = true;
    clearTimeout(this.#retry);
    const { revision, secrets } = this.#newest;
    const [counted, lost] = [this.#routers, this.linkTrouble];
    const config = lost ? throughServices(this.#newest.config) : this.#newest.config;
    const routers = counted ?? Math.max(1, config.policy.router.replicas);
    try {
      await this.router.apply(this.first.redis ? amongRouters(config, routers) : ownShare(config, routers), secrets);
      this.#served = revision;
      this.#rejected = undefined;
      this.logger.info({ revision, version: config.version }, 'bundle applied');
    } catch (error) {
      // The cause may pass without a new bundle: a model file may be pushed, or Redis may come back.
      const failures = this.#rejected?.revision === revision ? this.#rejected.failures + 1 : 1;
      this.#rejected = { revision, message: messageOf(error), failures };
      this.#retry = setTimeout(() => void this.#apply(), backoffMs(failures, 1000, 30_000)).unref();
      this.logger.error({ revision, error: messageOf(error) }, 'bundle rejected');
    }
    this.#applying = false;
    this.onSettled?.();
    if (this.#newest.revision !== revision || this.#routers !== counted || this.linkTrouble !== lost)
      await this.#apply();
  }
}
