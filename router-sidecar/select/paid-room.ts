// Replicas that are paid for by the hour. The objective weighs each at the replica time that a request takes, which is
// what it costs in the long run, and that says where a request is wanted. But a replica that is running is paid for
// whether or not it is used, and that says where the request goes.
import type { Backend } from '../backends/backend';
import type { Wanted } from '../backends/wanted';
import type { Choice } from './choice';

/**
 * How much of a waiting penalty is forgiven, so that being a little slower does not leave paid replicas idle. A long
 * queue counts for more. Set by judgement.
 */
const FORGIVEN_PENALTY = 0.1;
/** An objective whose score moves by less than this does not weigh cost. */
const LEAST_SAVING = 1e-6;

/** Raises the scores of the backends at which this request would add nothing to the bill, and still keep the floor. */
export function favorPaidRoom(
  { ideal, savings, keepsFloor }: Choice,
  penalty: Float64Array,
  scores: Float64Array,
): void {
  const [first] = ideal;
  const leastPenalty = ideal.reduce((least, { index }) => Math.min(least, penalty[index]), Infinity);
  for (const backend of ideal) {
    const { server, index } = backend;
    if (!server.config.capacity || !keepsFloor(backend)) continue;
    // A replica that can be given back takes work from an API, but not from replicas that the work is wanted on.
    const isFree = backend === first || !first.server.config.capacity || server.isCommitted;
    if (isFree) scores[index] += savings[index] + Math.min(FORGIVEN_PENALTY, penalty[index] - leastPenalty);
  }
}

/** Where the request counts as demand. `order` is how admission will ask, and `bound` holds its conversation. */
export function wantedAt(choice: Choice, order: Backend[], bound: Backend | undefined, now: number): Wanted[] {
  const { ideal, merits, savings, keepsFloor } = choice;
  // A conversation that is on an API only because it once overflowed would be on the replicas, had there been room.
  const stays = bound && ideal.includes(bound) && (bound.config.capacity || choice.isBetterThanFirst(bound));
  const wanted: Wanted[] = [];
  // No replica should be started for work that another server does for nothing.
  const next = (stays ? bound : order.find(({ server }) => server.hasRoom(now)))?.server;
  const absorber = next?.isCommitted ? next : undefined;
  for (const backend of stays ? [bound] : ideal) {
    const { server, index } = backend;
    const { capacity } = server.config;
    const isAbsorbed = capacity?.autoscaling && absorber && absorber !== server;
    if (capacity && !isAbsorbed && !wanted.some((earlier) => earlier.backend.server === server)) {
      const weighsCost = savings[index] > LEAST_SAVING;
      const fallback = ideal.find((other) => weighsCost && !other.server.config.capacity && keepsFloor(other));
      const worth = fallback ? Math.max(0, 1 + (merits[index] - merits[fallback.index]) / savings[index]) : 0;
      wanted.push({ backend, fallback, worth });
    }
    // What a server can never take is wanted at the next.
    if (server.canGrow || server.hasRoom(now)) break;
  }
  return wanted;
}
