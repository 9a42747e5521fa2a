// What a router says about itself, for metrics and for the operator. Plain JSON.
import type { ReplicaStatus } from './replica-status';
import type { RolloutStatus } from './rollout';
import type { ServedQuality } from './served-quality';
import type { TeachingStatus } from './teaching-status';
import type { WorkloadStatus } from './workload';

/** Something wrong, in the form of a Kubernetes condition whose status is false. */
export interface Trouble {
  type:
    | 'BackendsAnswering'
    | 'RequestsAccepted'
    | 'FloorReachable'
    | 'BudgetAvailable'
    | 'MetricsFresh'
    | 'StateShared'
    | 'StateValid'
    | 'StateDurable'
    | 'ModelLoaded'
    | 'OperatorReachable'
    | 'Learning';
  reason: string;
  /** The cause and the fix. */
  message: string;
}

export interface BackendStatus {
  name: string;
  healthyEndpoints: number;
  /** In this router, and in the whole fleet as last heard. */
  inFlight: number;
  fleetInFlight: number;
  /** Undefined when unknown. */
  queueDepth?: number;
  waitSeconds: number;
  capacityMultiplier: number;
  /** The average quality now expected of it, and the weight of the feedback behind that. */
  quality: number;
  evidence: number;
  /** Why it is not serving, with what to do. `since` is in Unix milliseconds. */
  problem?: { reason: 'KeyRefused' | 'NoCredit' | 'ModelMissing' | 'Failing' | 'Busy'; message: string; since: number };
}

export interface KeyStatus {
  name: string;
  budgetUsd: number;
  spentUsd: number;
  /** The part of it that the store has not heard of. */
  unsharedUsd: number;
}

export interface CoreStatus {
  backends: BackendStatus[];
  /** Requests waiting in this router for a slot. */
  queued: number;
  /** The fleet's recent average, and whether it rests on feedback or on predictions alone. */
  quality?: { value: number; basis: 'measured' | 'predicted' };
  qualityMultiplier: number;
  /**
   * The fleet's bill in this budget period (or UTC day), and what the best backend alone would have cost. The bill
   * includes the `billedUsd` of `servers`, which a budget does not count.
   */
  spentUsd: number;
  baselineUsd: number;
  /** The parts of those two that the store has not heard of. */
  unshared?: { spentUsd: number; baselineUsd: number };
  keys?: KeyStatus[];
  /** Present when the policy has workloads. Those that it names, then `default`. */
  workloads?: WorkloadStatus[];
  rollout?: RolloutStatus;
  /** Present when a backend has `capacity`. */
  servers?: ReplicaStatus[];
  /** Whether the last exchange with the store worked, and when one last did, in Unix milliseconds. */
  sync: { healthy: boolean; lastAt?: number };
  /** Present when the policy has `learning.audition`. */
  teaching?: TeachingStatus;
  /** Present when the policy has `learning.audition`, from its first routed answer on. */
  servedQuality?: ServedQuality;
  /** The same for each workload, by name. */
  workloadQuality?: Record<string, ServedQuality>;
  troubles: Trouble[];
}

export interface RouterStatus extends CoreStatus {
  /** The `RouterConfig.version` being served. */
  configVersion: string;
}
