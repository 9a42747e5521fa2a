import { parseDuration } from '../../crds/duration';
import type { PolicySpec } from '../../crds/schema/policy';
import { DEFAULT_WORKLOAD, matchesModel, type WorkloadSpec } from '../../crds/schema/workloads';
import type { Workload } from '../values/workload';

interface Matcher {
  keys: Set<string | undefined> | undefined;
  models: string[] | undefined;
  workload: Workload;
}

const UNMATCHED: Workload = { name: DEFAULT_WORKLOAD, priority: 0 };
const matchers = new WeakMap<WorkloadSpec[], Matcher[]>();

/** The first workload that matches the client key's name and the model name. Undefined when the policy has none. */
export function workloadOf(
  { workloads }: PolicySpec,
  keyName: string | undefined,
  model: string,
): Workload | undefined {
  if (!workloads?.length) return undefined;
  if (!matchers.has(workloads)) matchers.set(workloads, workloads.map(matcherOf));
  const matches = ({ keys, models }: Matcher): boolean =>
    (keys?.has(keyName) ?? true) && (models?.some((pattern) => matchesModel(pattern, model)) ?? true);
  return matchers.get(workloads)?.find(matches)?.workload ?? UNMATCHED;
}

function matcherOf({ keys, models, firstToken, ...promises }: WorkloadSpec): Matcher {
  const firstTokenMs = firstToken === undefined ? undefined : parseDuration(firstToken);
  return { keys: keys && new Set(keys), models, workload: { ...promises, firstTokenMs } };
}
