import type { SharedRecord } from '../../state/shared-record';
import { ThumbsNetwork } from './thumbs/thumbs-network';

/** MixLLM's network for thumbs up and down, with each of its blocks summed over the fleet in a record. */
export class SharedThumbs {
  readonly #network: ThumbsNetwork;
  readonly #records = new Map<string, SharedRecord>();
  readonly #context: Float32Array;
  #revisions = 0;

  constructor(
    private readonly backends: string[],
    contextSize: number,
    openRecord: (block: string, size: number) => SharedRecord,
  ) {
    this.#network = new ThumbsNetwork(contextSize);
    this.#context = new Float32Array(contextSize);
    // One fitted policy to a spare network shows the names and sizes of the blocks.
    const spare = new ThumbsNetwork(contextSize);
    spare.learn(this.#context, backends, 0, 1);
    for (const [block, { length }] of spare.takeChanges()) this.#records.set(block, openRecord(block, 1 + length));
  }

  adjust(inputs: Float64Array, scores: Float64Array, isDecision: boolean): void {
    this.#refresh();
    this.#context.set(inputs.subarray(1));
    this.#network.adjust(this.#context, this.backends, scores, isDecision);
  }

  learn(inputs: Float64Array, backend: number, surprise: number): void {
    this.#refresh();
    this.#context.set(inputs.subarray(1));
    this.#network.learn(this.#context, this.backends, backend, surprise);
    for (const [block, change] of this.#network.takeChanges())
      this.#records.get(block)?.add(Float64Array.of(1, ...change));
  }

  #refresh(): void {
    let revisions = 0;
    for (const { revision } of this.#records.values()) revisions += revision;
    if (revisions === this.#revisions) return;
    this.#revisions = revisions;
    const taught = [...this.#records].filter(([, { weight }]) => weight > 0);
    this.#network.load(new Map(taught.map(([block, { values }]) => [block, values.subarray(1)])));
  }
}
