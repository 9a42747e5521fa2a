/** One spelling for each model: that of its price if it has one, or else the first that was seen. */
export class ModelNames {
  readonly #known: Set<string>;
  readonly #priced: Map<string, string>;
  readonly #seen = new Map<string, string>();

  constructor(known: readonly string[]) {
    this.#known = new Set(known);
    this.#priced = new Map(known.map((model) => [model.toLowerCase(), model]));
  }

  isKnown(name: string): boolean {
    return this.#pricedAs(name.toLowerCase()) !== undefined;
  }

  spell(model: string): string {
    if (this.#known.has(model)) return model;
    const key = model.trim().toLowerCase();
    if (!this.#seen.has(key)) this.#seen.set(key, this.#pricedAs(key) ?? model.trim());
    return this.#seen.get(key) ?? model;
  }

  /** Among another tool's names for one model. Tools put the provider before a name, and providers a date after it. */
  choose(names: string[]): string | undefined {
    const bare = names.map((name) => name.replace(/^[\w-]+\//, ''));
    const undated = [...names, ...bare].map((name) => name.replace(/-\d{4}-?\d\d-?\d\d$/, ''));
    return [...names, ...bare, ...undated].find((name) => this.isKnown(name)) ?? names.at(0);
  }

  /** Data often names a variant `MODEL@EFFORT`, which the name of a Kubernetes object cannot be. */
  #pricedAs(key: string): string | undefined {
    return this.#priced.get(key) ?? this.#priced.get(key.replace('@', '-'));
  }
}
