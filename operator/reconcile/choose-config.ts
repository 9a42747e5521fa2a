// Which configuration a policy's routers should serve. Pure.
import { type Resolution, resolvePolicy, type Surroundings } from '../../crds/resolve';
import type { Metadata, RoutingPolicy } from '../../crds/resources';
import type { BundleContent } from '../../router-sidecar/operator-link/bundle';

export interface Fault {
  reason: string;
  message: string;
}

export interface Choice {
  /** Undefined when there is nothing safe to serve. */
  resolution?: Resolution;
  faults: Fault[];
}

/**
 * The policy's own spec when it can serve. Otherwise the spec that was last stored, resolved afresh, so that a mistyped
 * selector, judge or reference takes nothing down, while pods that leave and keys that are revoked still take effect.
 */
export function chooseConfig(
  metadata: Metadata,
  { resource, fault }: { resource?: RoutingPolicy; fault?: string },
  surroundings: Surroundings,
  stored?: BundleContent,
): Choice {
  const wanted = resource && keepingTls(resolvePolicy(resource, surroundings), stored);
  const faults: Fault[] = wanted?.problems ?? [{ reason: 'InvalidSpec', message: fault ?? '' }];
  if (canServe(wanted) && canLearn(wanted)) return { resolution: wanted, faults };

  const spec = stored?.config.policy;
  const last = spec && keepingTls(resolvePolicy({ metadata, spec }, surroundings), stored);
  if (canServe(last) && (canLearn(last) || !canServe(wanted))) {
    const [first, ...others] = faults;
    return {
      resolution: last,
      faults: [{ ...first, message: `${first.message}. The last good spec keeps serving` }, ...others],
    };
  }
  return { resolution: [wanted, last].find((resolution) => resolution && isSafe(resolution)), faults };
}

/** A certificate whose Secret went missing stays in use, because the alternative is to serve in the clear. */
function keepingTls(resolution: Resolution, stored?: BundleContent): Resolution {
  if (isSafe(resolution) || !stored?.secrets.tls) return resolution;
  return { ...resolution, secrets: { ...resolution.secrets, tls: stored.secrets.tls } };
}

function isSafe({ config, secrets }: Resolution): boolean {
  return !config.policy.router.tlsSecretRef || secrets.tls !== undefined;
}

function canServe(resolution?: Resolution): resolution is Resolution {
  return !!resolution && isSafe(resolution) && resolution.config.backends.some((backend) => backend.selected);
}

/** Where no spec can, the routers keep what they have learned, or else serve the reference. */
function canLearn({ config: { policy, backends } }: Resolution): boolean {
  const needed = policy.learning.audition
    ? [policy.learning.judge?.backend, policy.objective?.qualityFloor?.reference]
    : [];
  return needed.every((name) => name === undefined || backends.some((backend) => backend.name === name));
}
