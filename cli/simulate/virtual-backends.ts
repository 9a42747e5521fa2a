import { startupMs } from '../../crds/capacity';
import type { BackendConfig, Endpoint, RouterConfig } from '../../crds/router-config';
import type { Decision, Usage } from '../../router-sidecar/values/decision';
import type { LoadSnapshot, QueueSample } from '../../router-sidecar/values/load-snapshot';
import type { Cancellation } from '../../router-sidecar/values/request';
import type { VirtualClock } from '../../router-sidecar/values/virtual-clock';
import type { Capacity } from './capacity';
import { Deployment, type Replica } from './replicas/deployment';
import { VirtualPod } from './virtual-pod';

/** The simulated pods of a policy's servers. */
export class VirtualBackends {
  /** By the server's name. */
  readonly deployments = new Map<string, Deployment>();
  /** By address. */
  readonly #pods = new Map<string, { pod: VirtualPod; replica: Replica }>();
  readonly #servers: BackendConfig[];

  constructor(
    private readonly stated: RouterConfig,
    private readonly capacities: Map<string, Capacity>,
    private readonly clock: VirtualClock,
  ) {
    this.#servers = stated.backends.filter(({ variantOf }) => !variantOf);
    for (const { name, capacity } of this.#servers)
      this.deployments.set(name, new Deployment(capacities.get(name)!.pods, (capacity && startupMs(capacity)) ?? 0));
  }

  /** The policy, with the pods that are ready now as its endpoints. */
  get config(): RouterConfig {
    const backends = this.stated.backends.map(({ capacity, ...backend }) => ({
      ...backend,
      capacity: capacity && { ...capacity, replicas: undefined },
      endpoints: this.#endpointsOf(backend.variantOf ?? backend.name),
    }));
    return { ...this.stated, backends };
  }

  async generate(decision: Decision, usage: Usage, cancellation?: Cancellation): Promise<number> {
    const { pod, replica } = this.#pods.get(decision.endpoint.address)!;
    const written = await pod.generate(usage, () => decision.firstToken(), cancellation);
    replica.busyUntil = this.clock.now();
    return written;
  }

  /** What Prometheus would scrape now. */
  scrape(): LoadSnapshot {
    const sample = ({ address }: Endpoint): [string, QueueSample] => {
      const { waiting, running } = this.#pods.get(address)!.pod;
      return [address, { waiting, running, sampledAt: this.clock.now() }];
    };
    const scraped = this.#servers.filter(({ engine }) => engine !== 'external');
    return Object.fromEntries(
      scraped.map(({ name }) => [name, { endpoints: Object.fromEntries(this.#endpointsOf(name).map(sample)) }]),
    );
  }

  #endpointsOf(server: string): Endpoint[] {
    const ready = this.deployments.get(server)!.ready(this.clock.now());
    return ready.map((replica) => {
      const address = `${server}:${replica.serial}`;
      if (!this.#pods.has(address))
        this.#pods.set(address, { pod: new VirtualPod(this.capacities.get(server)!, this.clock), replica });
      return { url: `http://${address}/v1`, address };
    });
  }
}
