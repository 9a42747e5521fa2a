/** Under a rollout, a conversation is either routed or given to the reference. */
export type RolloutSide = 'routed' | 'reference';

/** A mean with its 95% interval. The interval is left out while there is too little to give one. */
export interface Mean {
  value: number;
  low?: number;
  high?: number;
}

/** Each mean is left out until there is something to average. */
export interface SideStatus {
  requests: number;
  /** The share of requests that the router refused or that a backend failed. */
  errorRate?: Mean;
  /** For each completed request. */
  costUsd?: Mean;
  seconds?: Mean;
  /** How many grades callers have sent, and their mean, from 0 to 1. */
  grades: number;
  feedback?: Mean;
}

/** The whole fleet's figures, for the time spent at this share. */
export interface RolloutStatus extends Record<RolloutSide, SideStatus> {
  share: number;
  referenceBackend: string;
}
