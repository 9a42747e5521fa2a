import type { ReplicaStatus } from '../../../router-sidecar/values/replica-status';
import type { Deployment } from './deployment';

/** Obeys `signalbox_backend_desired_replicas` as the example HPA does: one scrape late, and not while it is absent. */
export class VirtualAutoscaler {
  #scraped: ReplicaStatus[] = [];
  #ready: string;

  constructor(private readonly deployments: Map<string, Deployment>) {
    this.#ready = this.#readyAt(0);
  }

  /** True if the ready pods have changed since the last call. */
  reconcile(servers: ReplicaStatus[], now: number): boolean {
    for (const { name, isAutoscaled, desiredReplicas } of this.#scraped)
      if (isAutoscaled && desiredReplicas !== undefined) this.deployments.get(name)!.scale(desiredReplicas, now);
    const before = this.#ready;
    [this.#scraped, this.#ready] = [servers, this.#readyAt(now)];
    return this.#ready !== before;
  }

  #readyAt(now: number): string {
    return JSON.stringify([...this.deployments.values()].map((pods) => pods.ready(now).map(({ serial }) => serial)));
  }
}
