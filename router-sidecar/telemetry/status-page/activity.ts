import type { Settlement } from '../../values/observer';
import type { Refusal } from '../../values/refusal';

const RECENT_REQUESTS = 20;

/** No prompt, caller or decision id, since the admin port asks for no key. */
export type RecentRequest = Pick<Settlement, 'backend' | 'result' | 'costUsd' | 'forecast' | 'grounds'> & {
  /** Unix milliseconds. */
  at: number;
  inputTokens: number;
};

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
      workloads.map((workload) => [workload, this.#workloads.get(workload) ?? { workload, ...none, refused: 0 }]),
    );
  }

  refused({ details }: Refusal): void {
    const traffic = this.#workloads.get(details.workload ?? '');
    if (traffic) traffic.refused++;
  }

  settled({ request, backend, result, costUsd, forecast, grounds, usage: { inputTokens } }: Settlement): void {
    if (request.internal) return;
    this.#recent[this.#count++ % RECENT_REQUESTS] = {
      at: Date.now(),
      backend,
      result,
      costUsd,
      forecast,
      grounds,
      inputTokens,
    };
    for (const traffic of [
      this.#traffic.get(backend),
      request.workload && this.#workloads.get(request.workload.name),
    ]) {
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

  /** The newest first. */
  get recent(): RecentRequest[] {
    return this.#recent.map((_, age) => this.#recent[(this.#count - 1 - age) % RECENT_REQUESTS]);
  }
}
