// What a self-teaching router gathers (rows), what it is asked for (a goal), and what it concludes (a fitted policy).
import type { Price } from '../../../crds/schema/backend';
import type { Head, Signals } from '../../../predictors/taught/taught-model';

export const FITTED_POLICY_VERSION = 1;
/** A training run reads at most this many of the latest rows, so a store need keep no more. */
export const MAX_ROWS = 3000;

/** A grade in 0..1 and a length, whether measured or predicted. */
export interface Outcome {
  quality: number;
  outputTokens: number;
}

/** One audition. Records are by `Candidate.key`. A row without the reference's grade teaches nothing. */
export interface SampleRow {
  /** In milliseconds since the epoch. */
  at: number;
  /** From `sketchOf(features)`. */
  sketch: Uint8Array;
  inputTokens: number;
  /** The backend whose answer the caller got. */
  served: string;
  /** Only the answers that the judge graded. */
  graded: Record<string, Outcome>;
  /** The trained model's prediction for every backend that it knows, graded or not. */
  prior?: Record<string, Outcome>;
}

export interface Candidate {
  /** Made of the name and the model, so that an edited model starts afresh. */
  key: string;
  price: Price;
  /** Where `price` is measured and moves all the time, the one in the configuration. Only this makes a new goal. */
  statedPrice?: Price;
}

export interface Goal {
  /** The policy's selected backends. Every index and array of a `Guide` follows this list. */
  backends: Candidate[];
  /** The key of one of them. */
  reference: string;
  /** The share of the reference's quality to keep. */
  relative: number;
  judgePrice: Price;
}

/** Callers' recent grades of one backend: their number, and the sum of each less its `Advice.expectedGrade`. */
export interface FeedbackTally {
  count: number;
  surprise: number;
}

export interface TrainingInput {
  goal: Goal;
  /** Oldest first. */
  rows: SampleRow[];
  /** How many requests the fleet has routed since teaching began. */
  requests: number;
  /** By key. */
  feedback?: Record<string, FeedbackTally>;
  /** Whether the prompts have changed in kind since the previous fitted policy. */
  hasDrifted?: boolean;
  previous?: FittedPolicy;
}

/**
 * `Auditioning`: the reference serves everything. `HandingOver`: cheaper backends serve, and evidence is still being
 * bought. `Watching`: only a thin sample is auditioned. `NothingCheaper`: the reference serves, and nothing is spent.
 */
export type Phase = 'Auditioning' | 'HandingOver' | 'Watching' | 'NothingCheaper';

/** `NoCheaper`: it costs as much as the reference. `Outclassed`: others give its quality for less. */
export type DropReason = 'NoCheaper' | 'Outclassed';

export interface FittedBackend {
  key: string;
  /** The rows in which it was graded beside the reference, since it last changed. */
  grades: number;
  /** Its quality as a share of the reference's, with a 95% interval. Absent without grades. */
  relativeQuality?: { value: number; low: number; high: number };
  /** Its cost as a share of the reference's, on the same prompts. */
  relativeCost: number;
  /** Whether it may take traffic. */
  serves: boolean;
  /** The share of the sample's prompts that it would serve. */
  share: number;
  /** Why it is no longer auditioned. */
  dropped?: DropReason;
  /** The chance that it takes part in an audition: 1 for a contender, and little or none once dropped. */
  auditionChance: number;
  /** Its grades up to this time no longer count, because its quality changed. */
  changedAt?: number;
  /** The auditions that it was meant to take part in, graded or not. */
  invited: number;
  /** Added to its predicted grade: a correction for the prompts that it would serve, and for the present traffic shift. */
  offset: number;
  /** Taken from its predicted grade, for what is not yet known. */
  margin: number;
  head: Head;
}

/** Two prices of a unit of quality, in US dollars. Mixing them meets the floor even when all prompts look alike. */
export interface Multiplier {
  low: number;
  high: number;
  highShare: number;
}

/** Plain data and typed arrays, so that it can be posted between threads. `encodeLesson` gives its stored form. */
export interface FittedPolicy {
  version: typeof FITTED_POLICY_VERSION;
  /** From `goalDigest`. A training run is due at once when the goal's differs. */
  goal: string;
  reference: string;
  phase: Phase;
  /** Why the sample is growing again, if it is. */
  alarm?: 'QualityChanged' | 'TrafficDrifted' | 'FeedbackDisagrees';
  /** The rows that were trained on. */
  rows: number;
  summaries: FittedBackend[];
  /** The share of requests to audition, outside a traffic shift's burst. */
  auditionShare: number;
  /** The next training run is due after this many more rows, or when `StudyInput.requests` reaches this, whichever is first. */
  due: { newRows: number; requests: number };
  multiplier: Multiplier;
  /** What the hand-over should give, as shares of the reference's quality and cost. */
  expected: { quality: number; cost: number };
  /** The serving predictor's first stage. Absent until there are enough rows to fit one. */
  fit?: Fit;
  /** The time of the latest row that was trained on. */
  trainedTo: number;
  trafficShift?: TrafficShift;
  burst: Burst;
}

/** The traffic since it last changed in kind. */
export interface TrafficShift {
  /** The time of the last row from before it. */
  since: number;
  /** As `StudyInput.requests`. */
  startedAt: number;
  /** As many as the traffic shift before it had, or as it has had already. */
  expectedRequests: number;
  /** False if its rows turn out to be much like the earlier ones. */
  isUnusual: boolean;
}

export interface Burst {
  cause?: 'Drift' | 'Retrial';
  /** Still to be gathered quickly. */
  rows: number;
}

export interface Fit {
  signals: Signals;
  /** For each row that it was fitted on, the sketch's hash, and its signals from the fold that left it out. */
  hashes: Uint32Array;
  heldOut: Float32Array;
  /** The time of the latest row when a fit was last tried, whether or not that one was better. */
  triedAt: number;
}

/** What a `Guide` says of one prompt. */
export interface Advice {
  /** To rank by: the expected grade, less a margin for what is not yet known. */
  quality: Float64Array;
  /** What a caller's grade is compared with. */
  expectedGrade: Float64Array;
  outputTokens: Float64Array;
  /** 1 where the backend may take traffic. The others are for failover, or for when no such backend is eligible. */
  serves: Uint8Array;
}
