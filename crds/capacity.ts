// Readings of `spec.capacity` that the router, the operator and the commands share.
import { parseDuration } from './duration';
import type { BackendConfig } from './router-config';
import type { CompleteSpec, Price } from './schema/backend';
import type { Capacity } from './schema/capacity';

/** A round figure for a chat model, used until it has been timed. */
export const DEFAULT_TOKENS_PER_SECOND = 50;

/** Replicas that are paid for by the hour add nothing to a bill by the token. */
export const NO_TOKEN_PRICE: Price = { inputPerMillionTokens: 0, outputPerMillionTokens: 0 };

/** A pod counts once, however many ports it serves on, and also when it is called through its Service. */
export function readyReplicas({ endpoints, capacity }: Pick<BackendConfig, 'endpoints' | 'capacity'>): number {
  if (endpoints.length === 0) return 0;
  const pods = endpoints.flatMap((endpoint) => endpoint.behind ?? endpoint);
  return capacity?.replicas ?? new Set(pods.map(({ pod, address }) => pod ?? address)).size;
}

/** What it costs to hold one of a replica's slots for a second. */
export function usdPerSlotSecond({ usdPerReplicaHour, requestsPerReplica }: Capacity): number {
  return usdPerReplicaHour / 3600 / requestsPerReplica;
}

/** The share of a replica that answers occupy, written as a price by the token. */
export function occupancyPrice(capacity: Capacity, secondsPerToken: number): Price {
  return { inputPerMillionTokens: 0, outputPerMillionTokens: 1e6 * secondsPerToken * usdPerSlotSecond(capacity) };
}

/** The price by which a backend is compared with others before it has been timed. */
export function statedPrice({
  price,
  capacity,
  expected,
}: Pick<CompleteSpec, 'price' | 'capacity' | 'expected'>): Price {
  return capacity ? occupancyPrice(capacity, 1 / (expected?.tokensPerSecond ?? DEFAULT_TOKENS_PER_SECOND)) : price;
}

/** Undefined for fixed replicas. */
export function startupMs({ autoscaling }: Capacity): number | undefined {
  return autoscaling && parseDuration(autoscaling.startup);
}

/** Whether a pool that has no ready replica is at rest, and not down. */
export function isScaledToZero(capacity: Capacity | undefined, desiredReplicas: number | undefined): boolean {
  return capacity?.autoscaling?.min === 0 && !desiredReplicas;
}

/** The most requests at once, across routers. It is 0 while replicas that are paid for by the hour have no ready pod. */
export function concurrencyLimit(config: BackendConfig): number | undefined {
  const { capacity, maxConcurrency } = config;
  if (!capacity) return maxConcurrency;
  const replicas = readyReplicas(config);
  // A router with no Redis has a fraction of each replica.
  return (
    replicas && Math.min(maxConcurrency ?? Infinity, Math.max(1, Math.floor(replicas * capacity.requestsPerReplica)))
  );
}

/** Whether it has no pod now, but an autoscaler can start one. Such a server counts as full, and not as down. */
export function awaitsReplica(config: BackendConfig): boolean {
  return (
    config.capacity?.autoscaling !== undefined && (config.endpoints.length === 0 || config.capacity.replicas === 0)
  );
}
