// What a self-teaching router says of itself. Plain JSON.

export const PHASES = ['Auditioning', 'HandingOver', 'Watching', 'NothingCheaper'] as const;

export type TeachingPhase = (typeof PHASES)[number];

/** How an audition ended, or why one that was drawn did not start. */
export const AUDITION_RESULTS = [
  'graded',
  'unreadable_verdict',
  'judge_failed',
  'too_few_answers',
  'not_replayable',
  'judge_not_allowed',
  'reference_not_allowed',
  'no_room',
  'over_cap',
  'budget_tight',
] as const;

export type AuditionResult = (typeof AUDITION_RESULTS)[number];

export interface BackendSummary {
  name: string;
  /** The auditions in which it was graded beside the reference. */
  grades: number;
  /** As a share of the reference's, with a 95% interval. Absent without grades. */
  quality?: { value: number; low: number; high: number };
  /** As a share of the reference's, on the same prompts. */
  cost: number;
  /** The share of the sampled prompts that it would serve. */
  share: number;
  /** Why it is no longer auditioned, in one word and in a sentence. */
  dropped?: { reason: string; message: string };
}

/** Costs are those of serving, as shares of the reference's. */
export interface ReviewStatus {
  /** The reviews that count at present. */
  byPeople: number;
  byModel: number;
  /** What serving would cost without them. Compare it with `expected.cost`. */
  costWithout: number;
  /** A forecast of what serving would cost after this many more. Absent when they would save next to nothing. */
  forecast?: { reviews: number; cost: number };
}

export interface TeachingStatus {
  phase: TeachingPhase;
  /** What is going on, for a person. */
  summary: string;
  /** Why the sample is growing again, if it is. */
  alarm?: string;
  reference: string;
  /** The auditions in the sample, and the share of requests now drawn for one. */
  auditions: number;
  auditionShare: number;
  /** What the hand-over should give, as shares of the reference's quality and cost. */
  expected: { quality: number; cost: number };
  backends: BackendSummary[];
  /** The fleet's totals since teaching began. `savedUsd` is what the reference alone would have cost, less serving and learning. */
  requests: number;
  learningUsd: number;
  savedUsd: number;
  judge: {
    name: string;
    /** Whether it grades its own model's answers, which it may favour. */
    inPool: boolean;
    /** Of the answers that a caller graded too, the share where both were on the same side of one half. */
    agreement?: { share: number; grades: number };
    /**
     * Recent answers that were known to be wrong, and how many of them it put in the reference's group. An unfit judge
     * moves no traffic. Absent under `trust: Full`.
     */
    controls?: { shown: number; missed: number; unfit: boolean };
  };
  /** Absent under `trust: Full`, and from routers of earlier releases. */
  reviews?: ReviewStatus;
  /** Whether this router is the one that fits. */
  fitting: boolean;
}
