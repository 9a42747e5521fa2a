import { DEFAULT_TOKENS_PER_SECOND, occupancyPrice } from '../../crds/capacity';
import type { BackendConfig } from '../../crds/router-config';
import type { Price } from '../../crds/schema/backend';
import { digest } from '../state/digest';
import type { OpenRecord } from '../state/shared-record';
import type { Destination } from '../values/decision';
import { apiAt, type RouteRequest } from '../values/request';
import { Fingerprint } from './fingerprint';
import { ApiSupport } from './health';
import type { Pod } from './pod';
import type { Server } from './server';
import { Speed, SPEED_SHAPE } from './speed';
import { SilentTruncation } from './truncation';

type Subset = Pick<RouteRequest, 'endpointSubset' | 'shape'>;

/** One way to call a server, under one configuration: a model name, request overrides, a prompt adaptor and prices. */
export class Backend implements Destination {
  readonly fingerprint: Fingerprint;
  /** Its name and fingerprint, under which everything learned about it is stored. */
  readonly stateKey: string;
  /** The same, as a decision's id holds it. */
  readonly digest: string;
  readonly support: ApiSupport;
  readonly speed: Speed;
  readonly truncation: SilentTruncation;

  constructor(
    readonly config: BackendConfig,
    readonly server: Server,
    /** Its place in the policy's backends. */
    readonly index: number,
    before: Backend | undefined,
    open: OpenRecord,
  ) {
    this.fingerprint = new Fingerprint(config, server.config.model, open);
    this.stateKey = `${config.name}:${digest(this.fingerprint.value)}`;
    this.digest = digest(`${config.name}:${this.fingerprint.value}`);
    const isSame = before?.server.health === server.health && before.digest === this.digest;
    this.support = isSame ? before.support : new ApiSupport();
    const hasSameWindow = isSame && before.config.contextWindow === config.contextWindow;
    this.truncation = hasSameWindow ? before.truncation : new SilentTruncation();
    this.speed = new Speed(open(`speed:${this.stateKey}`, SPEED_SHAPE), config);
  }

  get key(): string | undefined {
    return this.server.key;
  }

  get adaptations(): Set<string> {
    return this.support.adaptations;
  }

  /** For how long an answer holds its slot, for each token of it. */
  get secondsPerToken(): number {
    return this.speed.meanSecondsPerToken ?? 1 / (this.config.expected?.tokensPerSecond ?? DEFAULT_TOKENS_PER_SECOND);
  }

  /**
   * What choices between backends weigh. Under `capacity` it is the measured replica time of an answer, while
   * `config.price` is always what is billed by the token.
   */
  get price(): Price {
    const { capacity, price } = this.config;
    return capacity ? occupancyPrice(capacity, this.secondsPerToken) : price;
  }

  /** The most requests of this many tokens that its server's limits let through in a second. */
  mostPerSecond(tokens: number): number {
    const { slot, config } = this.server;
    const { requestsPerMinute = Infinity, tokensPerMinute = Infinity } = config.rateLimit ?? {};
    const bySlots = (slot?.limit ?? Infinity) / (this.speed.meanSeconds ?? 1);
    return Math.min(bySlots, requestsPerMinute / 60, tokensPerMinute / 60 / Math.max(1, tokens));
  }

  isAvailable(request: RouteRequest, now: number): boolean {
    const { health, queue, awaitsReplica } = this.server;
    return (
      health.pausedUntil <= now &&
      this.support.takes(apiAt(this, request), request.shape, now) &&
      (awaitsReplica || queue.pods.some((pod) => isUsable(pod, request, now)))
    );
  }

  /** Seconds before a request would start, at the best pod that it may use. */
  queueDelay(assumedSeconds: number, request: Subset, now: number): number {
    const { queue } = this.server;
    const meanSeconds = this.speed.meanSeconds ?? assumedSeconds;
    let least = Infinity;
    for (const pod of queue.pods)
      if (isUsable(pod, request, now)) least = Math.min(least, queue.delay(pod, meanSeconds, now));
    return least < Infinity ? least : 0;
  }
}

function isUsable(pod: Pod, { endpointSubset, shape }: Subset, now: number): boolean {
  return pod.accepts(now, shape) && endpointSubset?.has(pod.endpoint.address) !== false;
}
