import type { CachedBackend, ClusterCache } from '../cluster-cache';
import { keyOf } from '../kube/objects';
import { fails, type Finding, listed } from '../status/conditions';

const TYPE = 'ServerExclusive';
const SERVICE_NAME = /^([^.]+\.[^.]+)\.svc(\..+)?$/;
const LOOPBACK = /^(127(\.\d+){3}|\[::1\])$/;

/** Finds backends that name one server, each of which would get that server's whole capacity. */
export class SharedServers {
  #byServer: Map<string, CachedBackend[]> | undefined;

  constructor(private readonly cache: Pick<ClusterCache, 'backends' | 'services'>) {}

  /** Call it when a backend's spec or Service has changed. Gives the keys of the backends whose finding may have too. */
  changed(backend: CachedBackend): string[] {
    this.#byServer = undefined;
    const warned = ({ status }: CachedBackend): boolean =>
      Boolean(status?.conditions?.some(({ type }) => type === TYPE));
    const server = this.#serverOf(backend);
    const concerned = this.cache.backends
      .list()
      .filter((other) => warned(other) || (server && this.#mayName(other, server)));
    return concerned.map(({ metadata }) => keyOf(metadata));
  }

  /** It names the backends of the same namespace only. */
  findingOf(backend: CachedBackend): Finding | undefined {
    const { metadata } = backend;
    const rivals = (this.#index().get(this.#serverOf(backend) ?? '') ?? []).filter(
      (other) => keyOf(other.metadata) !== keyOf(metadata) && this.#compete(backend, other),
    );
    if (rivals.length === 0) return undefined;
    const neighbours = rivals.filter((other) => other.metadata.namespace === metadata.namespace);
    const who =
      neighbours.length > 0
        ? `LLMBackend ${listed(neighbours.map((other) => other.metadata.name).sort())}`
        : 'another LLMBackend';
    const fix =
      neighbours.length > 0
        ? 'give the address to one backend and make the others its variants, with variantOf'
        : 'use one backend, and share its policy with router.allowedNamespaces';
    const message = `${who} names the same server, and each gets its whole maxConcurrency: ${fix}, or divide the limit`;
    return fails(TYPE, { reason: 'ServerShared', message });
  }

  #index(): Map<string, CachedBackend[]> {
    if (this.#byServer) return this.#byServer;
    const byServer = new Map<string, CachedBackend[]>();
    for (const backend of this.cache.backends.list()) {
      const server = this.#serverOf(backend);
      if (server && !byServer.get(server)?.push(backend)) byServer.set(server, [backend]);
    }
    return (this.#byServer = byServer);
  }

  /** Parsing every backend's URL on every change would be too slow for a thousand of them. */
  #mayName(backend: CachedBackend, server: string): boolean {
    const { url } = backend.resource?.spec ?? {};
    return (!url || url.toLowerCase().includes(server.split(/[.:]/, 1)[0])) && this.#serverOf(backend) === server;
  }

  /** The same for every way of writing a Service's address. */
  #serverOf(backend: CachedBackend): string | undefined {
    const { url, service, inferencePool } = backend.resource?.spec ?? {};
    const at = (host: string, port: unknown, path = ''): string =>
      `${fullName(host, backend.metadata.namespace)}:${port}${path.replace(/\/+$/, '')}`;
    if (service) return at(this.#aliasOf(backend) ?? service.name, service.port, service.basePath);
    if (inferencePool) return at(inferencePool.name, 'pool');
    if (!url || !URL.canParse(url)) return undefined;
    const { hostname, port, protocol, pathname } = new URL(url);
    return at(hostname, port || (protocol === 'https:' ? 443 : 80), pathname);
  }

  /** What its Service stands for, if that is an ExternalName. */
  #aliasOf({ metadata, resource }: CachedBackend): string | undefined {
    const name = resource?.spec.service?.name;
    return name && this.cache.services.get(metadata.namespace, name)?.externalName;
  }

  /** Of two backends with one address. */
  #compete(one: CachedBackend, other: CachedBackend): boolean {
    const [mine, theirs] = [one.resource!.spec, other.resource!.spec];
    const sameModel = mine.model === theirs.model;
    // A hosted API has room for all, and limits each model and account apart.
    if ([mine, theirs].some(({ url }) => url?.startsWith('https:')))
      return sameModel && mine.maxConcurrency !== undefined && theirs.maxConcurrency !== undefined;
    // Many Services may stand for one gateway, as KServe's do, which has a different server behind each.
    if (!this.#aliasOf(one) || !this.#aliasOf(other)) return true;
    return (
      sameModel || (one.metadata.namespace === other.metadata.namespace && mine.service?.name === theirs.service?.name)
    );
  }
}

/** A short name, like a loopback address, means something else in each namespace. */
function fullName(host: string, namespace?: string): string {
  if (!/[.:]/.test(host) || LOOPBACK.test(host)) return `${host}.${namespace}`;
  return host.replace(/\.$/, '').replace(SERVICE_NAME, '$1');
}
