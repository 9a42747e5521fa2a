import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import type { KubeClient } from '../../../operator/kube/client';
import { type Kind, pathOf } from '../../../operator/kube/objects';
import { packagePath } from '../../../proto/package-path';
import { eventually } from '../../support/eventually';
import { onStopAll, scratchDir } from '../../support/processes';
import { run } from '../tools/cache';
import { adminClient, kubeconfig } from './admin-client';
import { clusterToolPath } from './control-plane-tools';
import { API_PORT, type ControlPlaneFlags } from './node/control-plane';
import type { NodeCommands } from './node/main';

/**
 * A real control plane, and stand-ins for the scheduler, kubelet, kube-proxy and DNS, in network, process and mount
 * namespaces of their own. Nothing in there can reach the outside. Tests reach in through free loopback ports.
 */
export class Cluster {
  readonly folder = scratchDir();
  client!: KubeClient;
  readonly #token = randomUUID();
  readonly #node: ChildProcess;
  readonly #pending = new Map<string, (reply: { result?: any; error?: string }) => void>();

  static async start(flags: ControlPlaneFlags = {}): Promise<Cluster> {
    const cluster = new Cluster();
    await cluster.node('start', flags);
    const server = `https://${await cluster.forward('127.0.0.1', API_PORT)}`;
    cluster.client = adminClient(cluster.folder, server, cluster.#token);
    writeFileSync(join(cluster.folder, 'kubeconfig'), kubeconfig(cluster.folder, server, cluster.#token), {
      mode: 0o600,
    });
    return cluster;
  }

  private constructor() {
    const isRoot = process.getuid?.() === 0;
    const namespaces = [
      ...(isRoot ? [] : ['--user', '--map-root-user']),
      '--net',
      '--pid',
      '--mount-proc',
      '--kill-child',
    ];
    const main = packagePath('dist/test/harness/cluster/node/main.js');
    const log = openSync(join(this.folder, 'node.log'), 'a');
    this.#node = spawn('unshare', [...namespaces, process.execPath, main, this.folder, this.#token], {
      stdio: ['ignore', log, log, 'ipc'],
      env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin`, SIGNALBOX_REAL_ROOT: String(isRoot) },
    });
    this.#node.on('message', ({ id, ...reply }: any) => this.#pending.get(id)?.(reply));
    const ended = new Promise((resolve) => this.#node.once('exit', resolve).once('error', resolve)).then((cause) => {
      const error = `the cluster's node ended (${cause}). It needs Linux namespaces, util-linux and iproute2.\n${this.logs('node.log')}`;
      for (const settle of this.#pending.values()) settle({ error });
    });
    onStopAll(async () => {
      this.client?.close();
      if (this.#node.connected) this.#node.disconnect();
      await ended;
    });
  }

  node<Name extends keyof NodeCommands>(command: Name, ...args: Parameters<NodeCommands[Name]>) {
    return this.#send(command, args) as Promise<Awaited<ReturnType<NodeCommands[Name]>>>;
  }

  /** A loopback `host:port` that leads to a pod's address, or to a Service named `NAME.NAMESPACE.svc`. */
  async forward(host: string, port: number): Promise<string> {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    await this.#send('forward', [host, port], server);
    server.close();
    return address;
  }

  kubectl(...args: string[]): Promise<string> {
    return run(clusterToolPath('kubectl'), args, { env: this.#environment() });
  }

  helm(...args: string[]): Promise<string> {
    return run(clusterToolPath('helm'), args, { env: this.#environment() });
  }

  /** Server-side apply, with unknown fields refused as `kubectl apply` refuses them. */
  async apply(namespace: string, ...objects: any[]): Promise<void> {
    for (const body of objects) {
      const path = `${pathOf(body.kind, namespace, body.metadata.name)}?fieldManager=test&force=true`;
      await this.client.call('PATCH', path, { body, contentType: 'application/apply-patch+yaml' });
    }
  }

  patch(kind: Kind, namespace: string, name: string, body: object): Promise<any> {
    return this.client.call('PATCH', pathOf(kind, namespace, name), {
      body,
      contentType: 'application/merge-patch+json',
    });
  }

  get(kind: Kind, namespace: string | undefined, name: string): Promise<any> {
    return this.client.find(pathOf(kind, namespace, name));
  }

  async list(kind: Kind, namespace?: string, labelSelector = ''): Promise<any[]> {
    return (await this.client.call<any>('GET', `${pathOf(kind, namespace)}?${new URLSearchParams({ labelSelector })}`))
      .items;
  }

  delete(kind: Kind, namespace: string, name: string): Promise<unknown> {
    return this.client.call('DELETE', pathOf(kind, namespace, name));
  }

  /** Each enforces the restricted Pod Security level. */
  async createNamespace(name: string): Promise<string> {
    const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
    await this.client.call('POST', '/api/v1/namespaces', { body: { metadata: { name, labels } } });
    await eventually(() => this.client.call('GET', `/api/v1/namespaces/${name}/serviceaccounts/default`), {
      timeoutMs: 90_000,
    });
    return name;
  }

  /** What service accounts asked of the API server, from its audit log. */
  requests(): { verb: string; resource?: string; name?: string; uri: string; code: number }[] {
    const lines = readFileSync(join(this.folder, 'audit.log'), 'utf8').split('\n').slice(0, -1);
    return lines.map((line) => {
      const { verb, objectRef, requestURI, responseStatus } = JSON.parse(line);
      return {
        verb,
        resource: objectRef?.resource,
        name: objectRef?.name,
        uri: requestURI,
        code: responseStatus?.code,
      };
    });
  }

  /** The logs whose paths hold this text, such as `NAMESPACE_POD`. */
  logs(part: string): string {
    const pods = join(this.folder, 'pods');
    const ofPods = (existsSync(pods) ? readdirSync(pods) : [])
      .filter((pod) => pod.includes(part))
      .flatMap((pod) => readdirSync(join(pods, pod)).map((file) => join('pods', pod, file)));
    const paths = [...readdirSync(this.folder), ...ofPods].filter(
      (path) => path.endsWith('.log') && path.includes(part),
    );
    return paths.map((path) => `--- ${path}\n${readFileSync(join(this.folder, path), 'utf8')}`).join('');
  }

  #environment() {
    const home = {
      HOME: this.folder,
      XDG_CACHE_HOME: this.folder,
      XDG_CONFIG_HOME: this.folder,
      XDG_DATA_HOME: this.folder,
    };
    return { ...home, KUBECONFIG: join(this.folder, 'kubeconfig') };
  }

  #send(command: string, args: unknown[], handle?: Server): Promise<unknown> {
    const id = randomUUID();
    return new Promise((resolve, reject) => {
      this.#pending.set(id, ({ result, error }) => (error ? reject(new Error(error)) : resolve(result)));
      this.#node.send({ id, command, args }, handle);
    }).finally(() => this.#pending.delete(id));
  }
}
