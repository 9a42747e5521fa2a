// What a self-teaching router is asked for (a goal), and what it concludes from its sample (a fitted policy).
import type { Price } from '../../../crds/schema/backend';
import type { Head, Signals } from '../../../predictors/taught/taught-model';
import type { Relation, Review } from '../sample/review';
import type { SampleRow } from '../sample/row';

/** Version 1 has none of the fields about the judge, reviews and workloads. */
export const FITTED_POLICY_VERSION = 2;

export interface Candidate {
  /** Made of the name and the fingerprint, so that an edited backend starts afresh. */
  key: string;
  price: Price;
  /** Where `price` is measured and moves all the time, the one in the configuration. Only this makes a new goal. */
  statedPrice?: Price;
}

export interface Goal {
  /** The policy's selected backends. Every index and array of a `Forecaster` follows this list. */
  backends: Candidate[];
  /** The key of one of them. */
  reference: string;
  /** The share of the reference's quality to keep. */
  relative: number;
  judgePrice: Price;
  /** The identity of the judge and its rubric. Absent while the judge is missing. */
  judge?: string;
  /** Whether the judge's grades are taken as they are. */
  trustsJudge: boolean;
  /** Absent when nobody reviews. */
  review?: { people: boolean; model: boolean; trustsModel: boolean };
  /** As in `qualityFloor`. */
  confidence?: number;
  minimum: number;
  /** Empty, or every workload with its floor, the default one included. */
  workloads: { name: string; relative: number }[];
  /** Whether the reference can be full, so that a dearer backend is worth knowing as a stand-in. */
  mayOverflow: boolean;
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
  reviews?: Review[];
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
  /** It may serve a prompt only if its predicted grade is at least this share of the reference's. */
  leastShare?: number;
  /** What its answer is taken to lose, in grades. Absent when the judge's grades are taken as they are. */
  losses?: Record<Relation, number>;
  uncertainty?: Uncertainty;
}

/** How far the quality of the answers that a backend serves may be from its forecasts, in grades. */
export interface Uncertainty {
  /** The standard error of their mean, and the standard deviation of one answer. */
  error: number;
  spread: number;
  /** What the judge's unknown mistakes may take from it, and add to it. No number of auditions shrinks these. */
  below: number;
  above: number;
}

/** How the judge did on its latest controls. Only one that is `Passing` moves traffic. */
export interface Controls {
  shown: number;
  missed: number;
  verdict: 'Passing' | 'Doubted' | 'Unfit';
}

export interface ReviewSummary {
  byPeople: number;
  byModel: number;
  /** The pairs that were drawn, whether or not anyone has reviewed them yet. */
  drawn: number;
  /** Scales the chance of each pair being drawn. */
  rate: number;
  /** Forecasts of the cost of serving, as shares of the reference's: with no reviews, and with many by people. */
  costWithout: number;
  costWithMore: number;
}

export interface FittedWorkload {
  name: string;
  rows: number;
  multiplier: Multiplier;
  /** For the backends that may serve. They replace a backend's own offset and margin, and `error` adds to its error. */
  terms: { key: string; offset: number; margin: number; error: number }[];
}

/** Two prices of a unit of quality, in US dollars. Mixing them meets the floor even when all prompts look alike. */
export interface Multiplier {
  low: number;
  high: number;
  highShare: number;
}

/** Plain data and typed arrays, so that it can be posted between threads. `encodeFittedPolicy` gives its stored form. */
export interface FittedPolicy {
  version: 1 | typeof FITTED_POLICY_VERSION;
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
  /** The next training run is due after this many more rows, or when `TrainingInput.requests` reaches this, whichever is first. */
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
  /** As in the goal. */
  judge?: string;
  /** Rows of format 1 name no judge. They are taken to be from this one, the first that was seen. */
  earlierJudge?: string;
  controls?: Controls;
  reviews?: ReviewSummary;
  workloads?: FittedWorkload[];
}

/** The traffic since it last changed in kind. */
export interface TrafficShift {
  /** The time of the last row from before it. */
  since: number;
  /** As `TrainingInput.requests`. */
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

/** What a `Forecaster` says of one prompt. */
export interface Advice {
  /** To rank by: the expected grade, less a margin for what is not yet known. */
  quality: Float64Array;
  /** What a caller's grade is compared with. */
  expectedGrade: Float64Array;
  outputTokens: Float64Array;
  /** 1 where the backend may take this prompt. The others are for failover, or for when no such backend is eligible. */
  serves: Uint8Array;
}
