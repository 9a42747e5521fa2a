import { Marks } from './memory/marks';
import type { SharedState } from './shared-state';

const MARKS_PER_KEY = 65_536;
const MAX_UNSHARED = 10_000;

/** Lets one router of the fleet act on each decision, at the cost of one bit. */
export class Once {
  readonly #local: Marks;
  #unshared: Parameters<Marks['set']>[] = [];

  constructor(private readonly state: SharedState) {
    this.#local = new Marks(state.clock);
  }

  /** True for the first caller. While the store is away, that is the first on this router. */
  async claim(series: string, serial: number, ttlMs: number): Promise<boolean> {
    const mark: Parameters<Marks['set']> = [
      `${series}:${Math.floor(serial / MARKS_PER_KEY)}`,
      serial % MARKS_PER_KEY,
      ttlMs,
    ];
    if (!this.#local.set(...mark)) return false;
    const first = await this.state.link.ask((store) => store.mark(...mark));
    if (first === undefined && this.#unshared.length < MAX_UNSHARED) this.#unshared.push(mark);
    return first ?? true;
  }

  /** Tells the store of the claims made while it was away. */
  share(): void {
    for (const mark of this.#unshared.splice(0)) void this.state.link.ask((store) => store.mark(...mark));
  }
}
