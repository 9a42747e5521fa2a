import { Worker } from 'node:worker_threads';
import { packagePath } from '../../../proto/package-path';
import type { TrainingJob } from '../../quality/fit/training-job';

/** A full sample of twenty backends needs less than half of this. Past it the thread ends, and the router does not. */
const HEAP = { maxOldGenerationSizeMb: 128, maxYoungGenerationSizeMb: 8 };
/** Training runs come seconds apart while the router learns, and seldom once it has. */
const IDLE_MS = 15_000;
/** A training run takes seconds, so this one is stuck. */
const LONGEST_MS = 300_000;

/** The rows are joined, since thousands of small arrays take long to send. */
export type PackedJob = Omit<TrainingJob, 'rows'> & { packed: Uint8Array; lengths: number[] };

/** Runs training runs, one at a time, in a thread that exists only while they come. */
export class TrainingThread {
  #worker: Worker | undefined;
  #hasGivenWay = false;
  #timer: NodeJS.Timeout | undefined;
  #pending: { resolve(fittedPolicy: Uint8Array): void; reject(error: Error): void } | undefined;

  run({ rows, ...job }: TrainingJob): Promise<Uint8Array> {
    // The answer to an earlier training run would be taken for this one's.
    if (this.#pending) this.close();
    // A thread may lower its priority, but not raise it again.
    if (this.#hasGivenWay && !job.isRoutine) this.close();
    this.#hasGivenWay = Boolean(job.isRoutine);
    const lengths = rows.map(({ length }) => length);
    const packed = new Uint8Array(lengths.reduce((sum, length) => sum + length, 0));
    rows.reduce((offset, row) => (packed.set(row, offset), offset + row.length), 0);
    (this.#worker ??= this.#start()).postMessage({ ...job, packed, lengths } satisfies PackedJob, [packed.buffer]);
    this.#closeAfter(LONGEST_MS);
    return new Promise((resolve, reject) => (this.#pending = { resolve, reject }));
  }

  close(cause = new Error('the study was stopped')): void {
    clearTimeout(this.#timer);
    void this.#worker?.terminate();
    this.#pending?.reject(cause);
    this.#worker = this.#pending = undefined;
  }

  #start(): Worker {
    const worker = new Worker(packagePath('dist/router-sidecar/runtime/training/worker.js'), { resourceLimits: HEAP });
    worker.on('error', (error) => this.#worker === worker && this.close(error));
    worker.on('message', (fittedPolicy: Uint8Array) => {
      if (this.#worker !== worker) return;
      this.#pending?.resolve(fittedPolicy);
      this.#pending = undefined;
      this.#closeAfter(IDLE_MS);
    });
    worker.unref();
    return worker;
  }

  #closeAfter(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.close(), ms).unref();
  }
}
