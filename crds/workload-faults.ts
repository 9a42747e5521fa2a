// Workloads that cannot match what they name. The schema cannot tell, since that depends on the Secret and the backends.
import type { RouterConfig } from './router-config';
import { matchesModel, type WorkloadSpec } from './schema/workloads';

/** A message for each fault. `keyNames` is undefined when the Secret could not be read, which is reported apart. */
export function workloadFaults(config: RouterConfig, keyNames: string[] | undefined): string[] {
  const { workloads = [], router } = config.policy;
  const accepted = acceptedModels(config);
  const known = new Set(keyNames);
  return workloads.flatMap((workload, at) => {
    const unknownKeys = (keyNames && workload.keys?.filter((key) => !known.has(key))) ?? [];
    // Without backends their names are unknown, and that is reported apart.
    const models = config.backends.some(({ selected }) => selected) ? workload.models : [];
    const unknownModels = models?.filter((model) => !accepted.some((name) => overlap(model, name))) ?? [];
    const takers = takersOf(workload, workloads.slice(0, at));
    const faults = [
      unknownKeys.length > 0 &&
        `names the unknown key ${listed(unknownKeys)}: add it to Secret "${router.clientKeysSecretRef?.name}", or remove it from keys`,
      unknownModels.length > 0 &&
        `can never match the model ${listed(unknownModels)}, which this policy does not serve: correct it, or add it to spec.aliases`,
      takers && `can never match, because ${listed(takers)} comes first and takes all its requests: move it up`,
    ];
    return faults.filter(Boolean).map((fault) => `spec.workloads[${at}] ("${workload.name}") ${fault}`);
  });
}

function acceptedModels({ name, backends, policy: { aliases = [], rollout } }: RouterConfig): string[] {
  const offered = backends.filter(({ selected }) => selected).flatMap((backend) => [backend.name, backend.model]);
  return ['auto', name, ...offered, ...aliases, ...(rollout?.models ?? [])];
}

/** Whether every name that `inner` matches is matched by `outer`. */
const covers = (outer: string, inner: string): boolean => matchesModel(outer, inner);

const overlap = (a: string, b: string): boolean => covers(a, b) || covers(b, a);

/** The earlier workloads that, between them, match all that this one does. Undefined if something is left for it. */
function takersOf({ keys, models = ['*'] }: WorkloadSpec, earlier: WorkloadSpec[]): string[] | undefined {
  const takers = new Set<string>();
  for (const model of models) {
    const rivals = earlier.filter((other) => other.models?.some((pattern) => covers(pattern, model)) ?? true);
    for (const key of keys ?? [undefined]) {
      const taker = rivals.find((other) => !other.keys || (key !== undefined && other.keys.includes(key)));
      if (!taker) return undefined;
      takers.add(taker.name);
    }
  }
  return [...takers];
}

const listed = (names: string[]): string =>
  names
    .slice(0, 5)
    .map((name) => JSON.stringify(name))
    .join(', ');
