/** A server that is paid for by the hour. Every figure is the fleet's, as this router sees it. Plain JSON. */
export interface ReplicaStatus {
  /** The backend that has the `capacity`. */
  name: string;
  isAutoscaled: boolean;
  readyReplicas: number;
  /** The slots in use, in replicas, as a recent mean. */
  usedReplicas: number;
  /** For all routers and policies that share the store. Undefined when it is unknown, which is not the same as 0. */
  desiredReplicas?: number;
  /**
   * False after a start and while the store is away. `desiredReplicas` then rises with demand, but is never below the
   * ready replicas.
   */
  isSettled: boolean;
  /** The most replicas that demand called for in the last `observedSeconds`, which reach back a week at most. */
  neededReplicas?: number;
  observedSeconds: number;
  /** In this budget period or UTC day, idle time and start-ups included. */
  gpuHours: number;
  billedUsd: number;
}
