import { FairQueue } from './fair-queue';

export interface Ranked {
  priority: number;
  caller: string;
}

/** Strict priority, with a fair queue for each. */
export class PriorityQueue<Item extends Ranked> {
  /** Highest first. A level stays once it has been used, as a policy has few. */
  readonly #levels: { priority: number; queue: FairQueue<Item> }[] = [];

  get size(): number {
    return this.#levels.reduce((size, { queue }) => size + queue.size, 0);
  }

  add(item: Item): void {
    this.#queueAt(item.priority).add(item.caller, item);
  }

  has(item: Item): boolean {
    return this.#queueAt(item.priority).has(item.caller, item);
  }

  remove(item: Item, served: boolean): void {
    this.#queueAt(item.priority).remove(item.caller, item, served);
  }

  /** The first item, in the order of service, that passes the test. */
  find(test: (item: Item) => boolean): Item | undefined {
    for (const { queue } of this.#levels) {
      const item = queue.find(test);
      if (item) return item;
    }
    return undefined;
  }

  /** The item that should make room for a newcomer: one of the lowest priority, and there of the heaviest caller. */
  displacedBy({ priority, caller }: Ranked, weight?: number, weigh?: (item: Item) => number): Item | undefined {
    const lowest = this.#levels.findLast((level) => level.priority < priority && level.queue.size > 0);
    return lowest
      ? lowest.queue.displacedBy(undefined, -1, weigh)
      : this.#queueAt(priority).displacedBy(caller, weight, weigh);
  }

  #queueAt(priority: number): FairQueue<Item> {
    let level = this.#levels.find((known) => known.priority === priority);
    if (level) return level.queue;
    this.#levels.push((level = { priority, queue: new FairQueue() }));
    this.#levels.sort((a, b) => b.priority - a.priority);
    return level.queue;
  }
}
