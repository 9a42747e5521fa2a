/** A queue in which callers take turns, and each caller's items keep their order. */
export class FairQueue<Item> {
  /** In turn order. */
  readonly #lines = new Map<string, Set<Item>>();
  size = 0;

  add(caller: string, item: Item): void {
    this.#lines.set(caller, (this.#lines.get(caller) ?? new Set<Item>()).add(item));
    this.size++;
  }

  has(caller: string, item: Item): boolean {
    return this.#lines.get(caller)?.has(item) ?? false;
  }

  /** An item that was `served` sends its caller to the back. */
  remove(caller: string, item: Item, served = false): void {
    const line = this.#lines.get(caller);
    if (!line?.delete(item)) return;
    this.size--;
    if (served || line.size === 0) this.#lines.delete(caller);
    if (served && line.size > 0) this.#lines.set(caller, line);
  }

  /** The first item, in turn order, that passes the test. */
  find(test: (item: Item) => boolean): Item | undefined {
    for (const line of this.#lines.values()) for (const item of line) if (test(item)) return item;
    return undefined;
  }

  /** The newest item of the heaviest line, if that outweighs this caller's line with an item of `weight` added. */
  displacedBy(caller: string | undefined, weight = 1, weigh?: (item: Item) => number): Item | undefined {
    const weightOf = (line = new Set<Item>()): number =>
      weigh ? [...line].reduce((sum, item) => sum + weigh(item), 0) : line.size;
    let most = weightOf(caller === undefined ? undefined : this.#lines.get(caller)) + weight;
    let heaviest: Set<Item> | undefined;
    for (const line of this.#lines.values()) if (weightOf(line) > most) [heaviest, most] = [line, weightOf(line)];
    return heaviest && [...heaviest].at(-1);
  }
}
