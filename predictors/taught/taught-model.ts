// The default predictor's two stages, for a small sample with missing cells. Ridge regression turns a prompt into a few
// signals, and each backend's heads turn those into its length and its paired difference: its grade less the reference's. A
// prompt's difficulty cancels out of a paired difference, which is what lets a few hundred rows suffice.

/** One backend's cells, with NaN where there is none. The priors are a trained model's predictions. */
export interface Column {
  key: string;
  quality: Float64Array;
  outputTokens: Float64Array;
  priorQuality: Float64Array;
  priorTokens: Float64Array;
}

export interface Sample {
  sketches: Uint8Array[];
  inputTokens: number[];
  columns: Column[];
  /** One of the columns. It has a grade in every row. */
  reference: Column;
}

/** The signals that all backends share. Those of `Signals.owners` follow. */
export const LEVEL = 0;
export const POOLED_DIFFERENCE = 1;
export const REFERENCE_LENGTH = 2;
export const OTHERS_LENGTH = 3;
export const SHARED_SIGNALS = 4;
export const MOST_SIGNALS = 12;

/** How a prompt becomes a row of the regression. */
export interface Design {
  /** Inverse document frequency, for each bucket. */
  rarities: Float32Array;
  shapeScaling: Float32Array;
  denseMeans: Float32Array;
}

export interface Signals extends Design {
  /** The keys of the backends whose paired difference has a signal of its own. */
  owners: string[];
  /** A row for each bucket and then each dense term, in units of `scales`. */
  weights: Int16Array;
  scales: Float32Array;
}

export interface Head {
  key: string;
  /** The position of its own signal, or that of the pooled one. */
  signal: number;
  /** For the reference, whose paired difference is 0, these give its grade. */
  differenceWeights: number[];
  lengthWeights: number[];
  meanTokens: number;
  meanLogInput: number;
  /** What stands in when the trained model says nothing of a prompt. Absent for a backend that it does not know. */
  usualPrior?: { difference: number; tokens: number };
}

/** What the heads read of one prompt. The priors are NaN without a trained model. */
export interface Reading {
  signals: ArrayLike<number>;
  inputTokens: number;
  priorDifference: number;
  priorTokens: number;
}
