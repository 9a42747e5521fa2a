import type { RateLimit } from '../../crds/schema/rate-limit';

/** A class of requests with promises of its own. It is resolved once, when a request is read, and travels with it. */
export interface Workload {
  name: string;
  /** Higher goes first. */
  priority: number;
  rateLimit?: RateLimit;
  /** Replaces the policy's relative floor. */
  qualityFloor?: number;
  firstTokenMs?: number;
}

export interface WorkloadStatus {
  name: string;
  priority: number;
  /** Its requests that are waiting in this router for a slot. */
  queued: number;
  /** Of the fleet's recent streams, how many were counted and how many met the target. Old ones fade, so neither is whole. */
  firstToken?: { targetSeconds: number; met: number; total: number };
}
