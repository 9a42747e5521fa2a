import type { Settlement } from '../../values/observer';
import type { Refusal } from '../../values/refusal';
import type { RolloutSide } from '../../values/rollout';

const RECENT_REQUESTS = 20;
/** A search reaches this far back. They take about a megabyte. */
export const KEPT_REQUESTS = 2000;
/** Half of an id's seal: enough to tell ids apart, and far too little to give feedback with. */
export const ID_END_LENGTH = 8;

/** No prompt, caller or whole decision id, since the admin port asks for no key. */
export type RecentRequest = Pick<Settlement, 'backend' | 'result' | 'costUsd' | 'forecast' | 'grounds'> & {
  /** Unix milliseconds. */
  at: number;
  inputTokens: number;
  /** These are absent from routers of earlier releases. */
  idEnd?: string;
  workload?: string;
  side?: RolloutSide;
  outputTokens?: number;
  durationSeconds?: number;
};

/** What a person has asked the page to show. */
export interface Selection {
  id?: string;
  workload?: string;
}

export interface BackendTraffic {
  backend: string;
  requests: number;
  failed: number;
  costUsd: number;
}

export interface WorkloadTraffic {
  workload: string;
  requests: number;
  failed: number;
  refused: number;
  costUsd: number;
  baselineUsd: number;
}

/** What this router has served since it started. */
export class Activity {
  readonly since = Date.now();
  #traffic = new Map<string, BackendTraffic>();
  #workloads = new Map<string, WorkloadTraffic>();
  readonly #recent: RecentRequest[] = [];
  #count = 0;

  track(backends: string[], workloads: string[]): void {
    const none = { requests: 0, failed: 0, costUsd: 0 };
    this.#traffic = new Map(backends.map((backend) => [backend, this.#traffic.get(backend) ?? { backend, ...none }]));
    this.#workloads = new Map(
      workloads.map((workload) => [
        workload,
        this.#workloads.get(workload) ?? { workload, ...none, refused: 0, baselineUsd: 0 },
      ]),
    );
  }

  refused({ details }: Refusal): void {
    const traffic = this.#workloads.get(details.workload ?? '');
    if (traffic) traffic.refused++;
  }

  settled(settlement: Settlement): void {
    const { id, request, backend, result, costUsd, forecast, grounds, usage, durationSeconds } = settlement;
    if (request.internal) return;
    this.#recent[this.#count++ % KEPT_REQUESTS] = {
      at: Date.now(),
      idEnd: id.slice(-ID_END_LENGTH),
      workload: request.workload?.name,
      side: request.side,
      backend,
      result,
      costUsd,
      forecast,
      grounds,
      inputTokens: usage.inputTokens,
      outputTokens: usage.outputTokens,
      durationSeconds,
    };
    const workload = request.workload && this.#workloads.get(request.workload.name);
    if (workload) workload.baselineUsd += settlement.baselineUsd;
    for (const traffic of [this.#traffic.get(backend), workload]) {
      if (!traffic) continue;
      traffic.requests++;
      traffic.failed += Number(result === 'failed');
      traffic.costUsd += costUsd;
    }
  }

  get workloads(): WorkloadTraffic[] {
    return [...this.#workloads.values()];
  }

  get traffic(): BackendTraffic[] {
    return [...this.#traffic.values()];
  }

  /** The newest first. `id` is a decision's id, or its end. */
  recent({ id, workload }: Selection = {}): RecentRequest[] {
    const newestFirst = this.#recent.map((_, age) => this.#recent[(this.#count - 1 - age) % KEPT_REQUESTS]);
    const isWanted = (one: RecentRequest): boolean =>
      id ? one.idEnd === id.slice(-ID_END_LENGTH) : !workload || one.workload === workload;
    return newestFirst.filter(isWanted).slice(0, RECENT_REQUESTS);
  }
}
