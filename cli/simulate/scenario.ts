import type { RouterConfig } from '../../crds/router-config';
import type { RoutingModel } from '../../predictors/predictor';
import type { Example } from '../../predictors/training/dataset';
import type { RouteMatcher } from '../../router-sidecar/filter/route-matcher';
import type { CoreStatus } from '../../router-sidecar/values/status';
import type { TeachingPhase } from '../../router-sidecar/values/teaching-status';
import type { Capacity } from './capacity';
import type { Deployment } from './replicas/deployment';
import type { JudgeProfile } from './judge-profile';
import type { JudgeFaults } from './virtual-judge';

export interface Scenario {
  config: RouterConfig;
  model: RoutingModel;
  routes?: RouteMatcher;
  /** Each needs an outcome for every backend that can serve. They are shuffled, and used again when they run out. */
  examples: Example[];
  /** Whether they come in the order given instead. */
  inOrder?: boolean;
  arrivalsMs: number[];
  /** For a traffic shape: how long it lasts, and how many times shorter that is than the real thing. */
  spanMs?: number;
  compression?: number;
  capacities: Map<string, Capacity>;
  routers: number;
  /** The share of answers that get feedback. */
  feedbackShare: number;
  /** By default the judge and the reviewer are `lenient`. */
  judgeFaults?: JudgeFaults;
  reviewerProfile?: JudgeProfile;
  /** How many pairs people review, if the policy lets them. They are always right. */
  reviews?: number;
  /** 0 for no queue gauges. */
  scrapeMs: number;
  seed: number;
  /** For a baseline: chooses in the router's place, and hears when each answer ends. */
  pin?(index: number, example: Example): string;
  answered?(backend: string): void;
  /** Changes an answer's recorded quality, to stage a model that gets worse. */
  regrade?(index: number, backend: string, quality: number): number;
  /** Keeps a backend out of the policy until the request of this index. */
  latecomer?: { backend: string; index: number };
}

export interface Served {
  example: Example;
  atMs: number;
  /** Undefined when it was refused, and then `refusal` is the code. */
  backend?: string;
  refusal?: string;
  quality: number;
  costUsd: number;
  /** What auditioning and judging it cost. */
  learningUsd: number;
  /** From arrival until it had a slot, and to the end of the answer. */
  queuedSeconds: number;
  seconds: number;
}

export interface SimulationResult {
  /** In order of arrival. */
  requests: Served[];
  /** The judge's part of the learning. */
  judgeUsd: number;
  /** Each phase of self-teaching, with the number of requests that had arrived when it began. */
  phases: { phase: TeachingPhase; from: number }[];
  /** The backend that a relative floor is measured against. */
  reference?: string;
  status: CoreStatus;
  /** The pods of each server. */
  deployments: Map<string, Deployment>;
}
