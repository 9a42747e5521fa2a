import { parseDuration } from '../../../crds/duration';
import { objectiveOf } from '../../../crds/presets';
import type { PolicySpec } from '../../../crds/schema/policy';
import type { Backend } from '../../backends/backend';
import type { Shortlist } from '../../filter/narrow';
import type { OpenRecord, RecordShape, SharedRecord } from '../../state/shared-record';
import type { RouteRequest } from '../../values/request';
import type { WorkloadStatus } from '../../values/workload';
import { FIRST_TOKEN_SHAPE, FirstTokenTimes } from './first-token-times';

// The values below are set by judgement.
/** About the last thousand streams, and how many of them met the target. */
const TALLY_SHAPE: RecordShape = { size: 2, maxWeight: 1000, large: true };
/** A chance of missing the target that costs a backend nothing. */
const TOLERATED_RISK = 0.1;
/** Scores of quality and cost differ by about 1, so a likely miss outweighs them. */
const PENALTY_PER_RISK = 10;
/** The least deviation that is assumed, as a share of the target. */
const LEAST_DEVIATION = 0.05;
/** Makes the logistic curve stand for the normal distribution. */
const LOGISTIC_SCALE = 1.7;

/** Steers requests away from backends that would miss their workload's `firstToken`, and counts how often it was met. */
export class FirstTokenTargets {
  readonly #times: FirstTokenTimes[];
  readonly #tallies = new Map<string, { targetMs: number; record: SharedRecord }>();

  constructor(
    private readonly spec: PolicySpec,
    backends: Backend[],
    open: OpenRecord,
  ) {
    for (const { name, firstToken } of spec.workloads ?? []) {
      const targetMs = firstToken && parseDuration(firstToken);
      if (targetMs) this.#tallies.set(name, { targetMs, record: open(`on-time:${name}:${targetMs}`, TALLY_SHAPE) });
    }
    this.#times = (this.#tallies.size > 0 ? backends : []).map(
      (backend) => new FirstTokenTimes(backend, open(`first-token:${backend.stateKey}`, FIRST_TOKEN_SHAPE)),
    );
  }

  secondsAt({ index }: Backend, { inputTokens, workload }: RouteRequest, now: number): number | undefined {
    return workload?.firstTokenMs ? this.#times[index]?.forecast(inputTokens, now).seconds : undefined;
  }

  /** Adds to each backend's penalty. One that is under the quality floor gains nothing by being quicker than the best. */
  penalize(
    { inputTokens, workload }: RouteRequest,
    { fitting, eligible }: Pick<Shortlist, 'fitting' | 'eligible'>,
    quality: Float64Array,
    penalty: Float64Array,
    now: number,
  ): void {
    if (!workload?.firstTokenMs || this.#times.length === 0 || fitting.length < 2) return;
    const target = workload.firstTokenMs / 1000;
    const penaltyOf = ({ index }: Backend): number => {
      const { seconds, deviation } = this.#times[index].forecast(inputTokens, now);
      const slack = (target - seconds) / Math.max(deviation, LEAST_DEVIATION * target);
      return PENALTY_PER_RISK * Math.max(0, 1 / (1 + Math.exp(LOGISTIC_SCALE * slack)) - TOLERATED_RISK);
    };
    const best = fitting
      .filter(({ index }) => eligible[index])
      .reduce((a, b) => (quality[b.index] > quality[a.index] ? b : a));
    const floor = objectiveOf(this.spec).qualityFloor;
    const least = floor?.target ?? (workload.qualityFloor ?? floor?.relative ?? 0) * quality[best.index];
    const ofBest = penaltyOf(best);
    for (const backend of fitting)
      penalty[backend.index] += Math.max(penaltyOf(backend), quality[backend.index] < least ? ofBest : 0);
  }

  /** Streams of every workload say how quick a backend is. */
  learn({ index }: Backend, { inputTokens }: RouteRequest, seconds: number, now: number): void {
    this.#times[index]?.learn(inputTokens, seconds, now);
  }

  /** `ms` runs from the request's arrival, and is infinite for a stream that never began. */
  count({ workload }: RouteRequest, ms: number): void {
    const tally = workload && this.#tallies.get(workload.name);
    tally?.record.add(Float64Array.of(1, Number(ms <= tally.targetMs)));
  }

  statusOf(workload: string): WorkloadStatus['firstToken'] {
    const tally = this.#tallies.get(workload);
    return tally && { targetSeconds: tally.targetMs / 1000, met: tally.record.values[1], total: tally.record.weight };
  }
}
