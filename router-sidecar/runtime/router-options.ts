import type { Logger } from 'pino';
import type { RouterConfig, RouterSecrets } from '../../crds/router-config';
import type { RouterStatus, Trouble } from '../values/status';
import type { LoadSnapshot } from '../values/load-snapshot';
import type { PrometheusOptions } from '../backends/prometheus/options';
import type { RedisSource } from '../state/redis/options';

export interface RouterOptions {
  host: string;
  /** The admin port's address, if not `host`. A sidecar's must be reachable by the kubelet. */
  adminHost?: string;
  /** 0 picks a free port. */
  httpPort: number;
  grpcPort: number;
  adminPort: number;
  redis?: RedisSource;
  /** Left out in a cluster, where the operator supplies the load. */
  prometheus?: PrometheusOptions;
  /** Pods on this node are preferred. */
  nodeName?: string;
  /** The folder of the sentence encoder. */
  encoderDir?: string;
  /** Where `spec.decisionLog` is written. By default, standard output. */
  decisionLogPath?: string;
  /** How long `stop` lets open requests finish. */
  drainMs?: number;
  /** What is wrong with the way that its configuration reaches it, if anything is. */
  linkTrouble?(): Trouble | undefined;
  logger: Logger;
}

export interface RunningRouter {
  readonly ports: { http: number; grpc: number; admin: number };
  /** Rejects, naming the cause, when it cannot be used; the last good configuration then keeps serving. */
  apply(config: RouterConfig, secrets: RouterSecrets): Promise<void>;
  observeLoad(snapshot: LoadSnapshot): void;
  status(): RouterStatus;
  /** Drains open requests, flushes learning and closes everything. */
  stop(): Promise<void>;
}
