import { SECRET_LABEL } from '../../operator/specs/names';
import { secretKeys } from './file-surroundings';
import { resolveFromFiles } from './load-manifests';
import type { Manifests } from './parse-manifests';

/** What is valid, yet will not work unless the cluster supplies what the files do not. */
export function manifestWarnings(manifests: Manifests, env = process.env): string[] {
  const unresolved = manifests.policies.flatMap((policy) =>
    resolveFromFiles(manifests, policy, env).problems.map(
      ({ message }) => `${policy.file}: RoutingPolicy "${policy.metadata.name}": within these files, ${message}`,
    ),
  );
  const unlabelled = manifests.secrets
    .filter(({ metadata }) => metadata.labels?.[SECRET_LABEL] !== 'true')
    .filter(({ metadata }) => manifests.policies.some((policy) => secretKeys(manifests, policy, metadata.name).length))
    .map(
      ({ file, metadata }) =>
        `${file}: Secret "${metadata.name}": metadata.labels: a cluster reads it only with ${SECRET_LABEL}: "true"`,
    );
  return [...unresolved, ...unlabelled];
}
