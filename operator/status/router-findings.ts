// The conditions and figures that only the routers can know.
import { objectiveOf } from '../../crds/presets';
import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { RouterBundle } from '../../router-sidecar/operator-link/bundle';
import type { Trouble } from '../../router-sidecar/values/status';
import type { ReportingRouter } from '../stream/fleet-reports';
import { fails, type Finding, holds } from './conditions';
import { sum } from './figures';
import { learningStatus, learningSummary, teachingOf } from './learning-status';
import { serverFigures } from './replica-figures';
import { mergeServedQuality, qualityHeld, servedQualityStatus } from './served-quality';
import { spendFigures } from './spend-figures';
import { rolloutFigures, workloadFigures, workloadQuality } from './workload-figures';

const PENDING_REDIS =
  ". If the chart's Redis pod is Pending, the cluster may have no default StorageClass: set redis.persistence.storageClass, or redis.persistence.enabled=false, and delete its StatefulSet and claim before upgrading";

/** Each condition is false if any router says so, true if it applies and none does, and otherwise absent. */
export function routerFindings(
  routers: ReportingRouter[],
  { config, redis }: RouterBundle,
  readsMetrics: boolean,
): Finding[] {
  const serving = routers.filter(({ report }) => report.revision > 0).sort((a, b) => a.pod.localeCompare(b.pod));
  const { policy } = config;
  const teaching = policy.learning.audition && teachingOf(routers.map(({ report }) => report));
  // A router that cannot reach the operator cannot say so here. RoutersInSync shows it.
  const whenWell: Record<Exclude<Trouble['type'], 'OperatorReachable'>, unknown> = {
    BackendsAnswering: 'no backend has kept failing its calls lately',
    FloorReachable: objectiveOf(policy).qualityFloor && 'the backends can keep the quality floor',
    BudgetAvailable: policy.budget && 'there is budget left in this period',
    MetricsFresh: readsMetrics && 'queue depths are current',
    StateShared: redis && 'the routers share their state through Redis',
    StateValid: undefined,
    StateDurable: undefined,
    RequestsAccepted: undefined,
    ModelLoaded: policy.predictor?.model && 'the trained model is loaded',
    Learning: teaching && learningSummary(teaching),
  };
  const troubles = serving.flatMap(({ report }) => report.troubles);
  const findings = Object.entries(whenWell).flatMap(([type, well]) => {
    const trouble = troubles.find((reported) => reported.type === type);
    if (trouble?.reason === 'StoreUnavailable')
      return [fails(type, { ...trouble, message: trouble.message + PENDING_REDIS })];
    if (trouble) return [fails(type, trouble)];
    if (type === 'StateShared' && !redis) return lackOfRedis(config) ?? [];
    const reason = type === 'Learning' && teaching ? teaching.phase : 'AsExpected';
    return serving.length > 0 && typeof well === 'string' ? [holds(type, reason, well)] : [];
  });
  if (!policy.learning.audition) return findings;
  const reports = serving.map(({ report }) => report);
  const served = mergeServedQuality(reports.map(({ servedQuality }) => servedQuality));
  return [qualityHeld(served, workloadQuality(reports, policy)), ...findings];
}

/** With shared state each router reports the whole fleet's figures. Without it, each reports only its own. */
export function routerFigures(newestFirst: ReportingRouter[], { config, redis }: RouterBundle): RoutingPolicyStatus {
  const shared = redis !== undefined;
  const serving = newestFirst.map(({ report }) => report).filter(({ revision }) => revision > 0);
  const reports = shared ? serving.slice(0, 1) : serving;
  if (reports.length === 0) return {};
  const meanQuality = (measured: boolean): number | undefined => {
    const values = reports.flatMap(({ quality, qualityMeasured }) =>
      qualityMeasured === measured ? (quality ?? []) : [],
    );
    return values.length > 0 ? Number((sum(values) / values.length).toFixed(3)) : undefined;
  };
  const teaching = teachingOf(serving);
  const served = mergeServedQuality(serving.map(({ servedQuality }) => servedQuality));
  // Under auditions the promise is a share of the reference's quality, and an average of grades says nothing about it.
  const quality = config.policy.learning.audition
    ? { quality: served?.value, servedQuality: served && servedQualityStatus(served) }
    : { quality: meanQuality(true), predictedQuality: meanQuality(false) };
  return {
    learning: teaching && learningStatus(teaching),
    ...quality,
    servers: serverFigures(serving, config, shared),
    workloads: workloadFigures(serving, config.policy),
    rollout: rolloutFigures(serving, config.policy, shared),
    ...spendFigures(serving, shared, config.policy.budget?.perKey),
  };
}

/** Why the routers' promises to keep one budget or limit are weaker than they seem, if they are. */
function lackOfRedis({ policy, backends }: RouterBundle['config']): Finding | undefined {
  const promises = [
    policy.budget && 'the budget',
    backends.some(({ maxConcurrency }) => maxConcurrency) && 'maxConcurrency',
    backends.some(({ capacity }) => capacity) && 'capacity',
    policy.workloads?.some(({ rateLimit, priority }) => rateLimit ?? priority) && "the workloads' priorities and rates",
  ];
  const shared = [...promises, policy.learning.audition && 'what auditions teach'].filter(Boolean);
  if (shared.length === 0) return undefined;
  const message = `there is no Redis to share ${shared.join(' and ')} through, so each router keeps to an equal part, and one that restarts forgets what it spent and learned: upgrade the chart with redis.enabled=true (and redis.persistence.enabled=false, if the cluster has no default StorageClass)`;
  return fails('StateShared', { reason: 'NoRedis', message });
}
