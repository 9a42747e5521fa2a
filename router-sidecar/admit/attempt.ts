import type { Api } from '../../crds/schema/backend';
import type { Random } from '../../predictors/numerics/random';
import type { Backend } from '../backends/backend';
import { rankPods } from '../backends/pick-pod';
import { Pod } from '../backends/pod';
import { secondsFor } from '../backends/speed';
import type { SharedState } from '../state/shared-state';
import type { Failure, Outcome } from '../values/decision';
import { apiAt } from '../values/request';
import type { PlannedReservation, RetryState } from './retry-state';

export interface Surroundings {
  state: Pick<SharedState, 'clock' | 'touch'>;
  random: Random;
  nodeName?: string;
}

/** One try at one pod. It counts toward the pod's load from when it is made until `end`. */
export class Attempt {
  readonly target: Backend;
  readonly startedAt: number;
  /** The pod, then the other usable ones. */
  readonly pods: Pod[];
  firstTokenAt: number | undefined;
  readonly #api: Api;
  readonly #shape: string | undefined;
  readonly #state: Surroundings['state'];
  /** The requests that it found at its pod. */
  readonly #depth: number;
  #ended = false;

  constructor(
    { plan, reservation }: PlannedReservation,
    retryState: RetryState,
    { state, random, nodeName }: Surroundings,
  ) {
    const { request, binding } = plan;
    const { server, support, config } = (this.target = reservation.target);
    const { queue } = server;
    const now = (this.startedAt = state.clock.now());
    this.#api = apiAt(this.target, request);
    this.#shape = request.shape;
    this.#state = state;
    const { prefixKey } = request;
    const ranked = rankPods(queue, retryState.pods(this.target, now), { nodeName, prefixKey, now, random });
    const home =
      binding?.backend === config.name && ranked.find(({ endpoint }) => endpoint.address === binding.address);
    this.pods = home ? [home, ...ranked.filter((pod) => pod !== home)] : ranked;
    // Its last pod may have left while the store was being asked.
    if (this.pods.length === 0) this.pods = [new Pod(config.endpoints[0])];

    const { pod } = this;
    if (retryState.failed.length > 0 && pod.breaker.ejected) retryState.retries.spend();
    this.#depth = queue.depth(pod, now);
    pod.breaker.use(now);
    pod.backoff.use(now);
    support.attempted(this.#api, now);
    queue.count(pod, 1, now);
    state.touch();
  }

  get pod(): Pod {
    return this.pods[0];
  }

  end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.target.server.queue.count(this.pod, -1, this.#state.clock.now());
    this.#state.touch();
  }

  firstToken(): void {
    this.firstTokenAt ??= this.#state.clock.now();
    this.#answered(this.pod);
  }

  failed(failure: Failure): void {
    const { server, support } = this.target;
    const now = this.#state.clock.now();
    const shape = failure.mayBeProvoked ? this.#shape : undefined;
    server.health.failed(this.pod, server.queue.pods.length === 1, failure, shape, now);
    if (failure.kind === 'unsupported') support.lacked(this.#api, shape, now);
  }

  /** For an attempt that ended the request. A gateway may have used another of the pods. */
  recordHealth({ result, servedBy }: Outcome): void {
    const pod = this.pods.find(({ endpoint }) => endpoint.address === servedBy) ?? this.pod;
    if (result === 'failed') pod.breaker.fail(this.#state.clock.now());
    else if (result !== 'cancelled') this.#answered(pod);
  }

  /** Tells the time that an answer took from the time that it queued. */
  learnSpeed(tokens: number, seconds: number, firstTokenSeconds: number | undefined): void {
    const { speed } = this.target;
    const { queue } = this.target.server;
    const now = this.#state.clock.now();
    const pace = speed.measured(now);
    const queued = this.#depth >= queue.parallel;
    if (pace) queue.learnSlowdown(this.#depth, seconds / Math.max(1e-3, secondsFor(pace, tokens)), now);
    if (!queued) speed.learn(tokens, seconds);
    else if (firstTokenSeconds !== undefined) {
      const startSeconds = Math.min(firstTokenSeconds, speed.pace(now, undefined).startSeconds);
      speed.learn(tokens, seconds - firstTokenSeconds + startSeconds);
    }
  }

  #answered(pod: Pod): void {
    pod.breaker.succeed();
    pod.backoff.succeed();
    this.target.support.answered(this.#api, this.#shape, this.#state.clock.now());
  }
}
