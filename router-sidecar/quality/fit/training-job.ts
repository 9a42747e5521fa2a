import type { TrainingInput } from './fitted-policy';

/** A training run in stored forms, which cross to another thread cheaply. */
export interface TrainingJob extends Pick<TrainingInput, 'goal' | 'requests' | 'feedback' | 'hasDrifted'> {
  stamp: string;
  /** Oldest first. */
  rows: Uint8Array[];
  reviews: Uint8Array[];
  previous?: Uint8Array;
  /** It only keeps watch, so requests may have the processor first. */
  isRoutine?: boolean;
}

/** Gives the encoded fitted policy. A router runs it in a worker, and a simulation in place. */
export type RunTraining = (job: TrainingJob) => Promise<Uint8Array>;
