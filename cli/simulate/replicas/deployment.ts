/** One pod's life. Times are milliseconds. */
export interface Replica {
  readonly serial: number;
  readonly createdAt: number;
  readonly readyAt: number;
  removedAt: number;
  /** When its last answer ended. A pod that is going away finishes its answers, and is billed until then. */
  busyUntil: number;
}

/** The pods of a simulated Deployment, which are billed from their creation. */
export class Deployment {
  /** Oldest first. */
  readonly current: Replica[] = [];
  readonly #all: Replica[] = [];

  /** The first pods are ready at once. */
  constructor(
    replicas: number,
    private readonly startupMs: number,
  ) {
    while (this.current.length < replicas) this.#create(0, 0);
  }

  /** As in Kubernetes, the newest pods go first. */
  scale(replicas: number, now: number): void {
    while (this.current.length < replicas) this.#create(now, now + this.startupMs);
    while (this.current.length > replicas) this.current.pop()!.removedAt = now;
  }

  ready(now: number): Replica[] {
    return this.current.filter(({ readyAt }) => readyAt <= now);
  }

  /** The pods that have been started, beyond the first ones. */
  get starts(): number {
    return this.#all.filter(({ readyAt }) => readyAt > 0).length;
  }

  /** The time for which pods were billed between two moments. */
  replicaMs(from: number, to: number): number {
    const billed = ({ createdAt, removedAt, busyUntil }: Replica): number =>
      Math.max(0, Math.min(to, Math.max(removedAt, busyUntil)) - Math.max(from, createdAt));
    return this.#all.reduce((sum, replica) => sum + billed(replica), 0);
  }

  #create(createdAt: number, readyAt: number): void {
    const replica = { serial: this.#all.length + 1, createdAt, readyAt, removedAt: Infinity, busyUntil: 0 };
    this.#all.push(replica);
    this.current.push(replica);
  }
}
