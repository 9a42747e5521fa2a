import type { Relation } from './review';

/** A training run reads at most this many of the latest rows, so a store need keep no more. */
export const MAX_ROWS = 3000;

/** A grade in 0..1 and a length, whether measured or predicted. */
export interface Outcome {
  quality: number;
  outputTokens: number;
}

export interface GradedAnswer extends Outcome {
  /** Whether the judge put it in the reference's group. Rows of format 1 do not say. */
  same?: boolean;
}

/** One audition. Backends go by their keys. Rows of format 1 have none of the optional fields but `prior`. */
export interface SampleRow {
  /** In milliseconds since the epoch. */
  at: number;
  /** From `sketchOf(features)`. */
  sketch: Uint8Array;
  inputTokens: number;
  /** The backend whose answer the caller got. */
  served: string;
  /** Only the answers that the judge graded. A row without the reference's teaches nothing. */
  graded: Record<string, GradedAnswer>;
  /** The trained model's prediction for every backend that it knows, graded or not. */
  prior?: Record<string, Outcome>;
  /** The decision's id. */
  id?: string;
  workload?: string;
  /** A digest of its conversation's key. */
  conversation?: string;
  /** The backends that could not have served it. */
  ineligible?: string[];
  /** The chance that it had of being auditioned. */
  chance?: number;
  /** Drawn only to audit the backend that served it, so that it does not stand for the mix of prompts. */
  isAudit?: boolean;
  /** The identity of the judge and its rubric. */
  judge?: string;
  /** What the judge made of an answer that was known to be wrong. */
  control?: { quality: number; same: boolean };
  /** Whether one of its answers was drawn for review. */
  hasReview?: boolean;
}

export function relationOf({ same, quality }: GradedAnswer, reference: Outcome): Relation {
  if (same) return 'same';
  if (quality === reference.quality) return 'tied';
  return quality < reference.quality ? 'worse' : 'better';
}
