// Whether the pods that ask for a policy reach its routers. Pure.
import type { PlacementSpec } from '../../crds/schema/placement';
import type { CachedPod } from '../cached-pods';
import { callsService } from '../reconcile/service-callers';
import { applicationEnv } from '../specs/application-env';
import { NOWHERE } from '../specs/names';
import { fails, type Finding, holds, listed } from './conditions';
import type { PolicyFacts } from './policy-facts';

const TYPE = 'PodsInjected';

export function podsInjected(facts: PolicyFacts, placement: PlacementSpec): Finding {
  const sidecar = placement.mode === 'Sidecar';
  const nameOf = ({ metadata: { namespace, name } }: CachedPod): string =>
    (namespace ?? facts.namespace) === facts.namespace ? name : `${namespace}/${name}`;
  const pods = facts.pods.toSorted((a, b) => a.metadata.name.localeCompare(b.metadata.name));
  const missed = pods.filter((pod) => !pod.pointed || (sidecar && !pod.injected && !callsService(pod)));
  const outdated = new Map<string, string[]>();
  for (const pod of pods) {
    const why = !missed.includes(pod) && whyOutdated(pod, facts, placement);
    if (why) outdated.set(why, [...(outdated.get(why) ?? []), nameOf(pod)]);
  }
  const messages = [...outdated].map(([why, names]) => `restart ${listed(names)}: ${why}`);
  const unwatched = facts.unwatchedGuests ?? [];
  if (unwatched.length > 0)
    messages.push(`pods in ${listed(unwatched)} get no router: add their namespace to the operator's watchNamespaces`);
  if (missed.length > 0) {
    const names = missed.map((pod) => nameOf(pod) + (sidecar && pod.obstacle ? ` (${pod.obstacle})` : ''));
    const message = `labelled pods have no router: ${listed(names)}. Their SDKs may send prompts straight to the provider. A pod gets a router only when it is created, while the webhook is up: recreate them`;
    return fails(TYPE, { reason: 'PodNotInjected', message: [message, ...messages].join('; ') });
  }
  const reason = unwatched.length > 0 ? 'NamespaceNotWatched' : 'PodsNeedRestart';
  if (messages.length > 0) return fails(TYPE, { reason, message: messages.join('; ') });
  return holds(TYPE, 'AllInjected', 'every labelled pod has its router');
}

/** An upgrade replaces shared routers, but a sidecar keeps its image for as long as its pod lives. */
export function sidecarsCurrent({ pods, image }: PolicyFacts): Finding[] {
  const type = 'SidecarsCurrent';
  const sidecars = pods.flatMap(({ metadata: { name }, sidecarImage }) => (sidecarImage ? { name, sidecarImage } : []));
  const old = sidecars.filter(({ sidecarImage }) => !isSameImage(sidecarImage, image));
  if (old.length === 0) return sidecars.length > 0 ? [holds(type, 'CurrentImage', `every sidecar runs ${image}`)] : [];
  const names = listed(old.map(({ name, sidecarImage }) => `${name} (${sidecarImage})`).sort());
  return [
    fails(type, {
      reason: 'OldImage',
      message: `restart ${names}: their sidecars do not run ${image}, and may ignore newer fields of the spec`,
    }),
  ];
}

/** Another webhook may have pointed the pod at a mirror, or pinned its digest. */
function isSameImage(running: string, wanted: string): boolean {
  const [[name, digest], [wantedName, wantedDigest]] = [running, wanted].map((image) =>
    image.replace(/.*\//, '').split('@'),
  );
  return wantedDigest ? digest === wantedDigest : name === wantedName;
}

function whyOutdated(pod: CachedPod, facts: PolicyFacts, placement: PlacementSpec): string | undefined {
  const { namespace, name, service } = facts;
  if (pod.urls.includes(NOWHERE)) return 'their requests fail, as they were created before their namespace was allowed';
  const reachable = (['Sidecar', 'Deployment'] as const).map(
    (mode) => applicationEnv(namespace, name, { ...placement, mode }).SIGNALBOX_URL,
  );
  const otherScheme = (url: string): string =>
    url.replace(/^https?/, (scheme) => (scheme === 'http' ? 'https' : 'http'));
  if (pod.urls.some((url) => reachable.includes(otherScheme(url))))
    return `their requests fail, as they were created before TLS was turned ${placement.tlsSecretRef ? 'on' : 'off'}`;
  if (placement.mode !== 'Sidecar')
    return pod.injected ? `they work, but carry a sidecar that ${placement.mode} mode does not need` : undefined;
  if (!callsService(pod, service)) return undefined;
  return service
    ? `they still call Service "${service.metadata.name}", which is kept with its routers until they are gone`
    : 'their requests fail, as they call a Service that Sidecar mode does not have';
}
