// A pod's volumes and environment, read from the cluster as a kubelet would. What is not implemented is an error.
import { chmodSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { KubeClient } from '../../../../operator/kube/client';
import { pathOf } from '../../../../operator/kube/objects';

type Files = Record<string, Buffer | string>;

export class PodInputs {
  constructor(
    private readonly client: KubeClient,
    private readonly pod: any,
    private readonly folders: { pod: string; claims: string },
    private readonly podIp: string,
  ) {}

  /** Gives each volume's folder. Mounts are refreshed only here, so a change that a running router sees came by the stream. */
  async volumes(): Promise<Record<string, string>> {
    const folders: Record<string, string> = {};
    for (const { name, emptyDir, persistentVolumeClaim: claim, projected, ...source } of this.pod.spec.volumes ?? []) {
      const folder = claim
        ? join(this.folders.claims, this.pod.metadata.namespace, claim.claimName)
        : join(this.folders.pod, 'volumes', name);
      mkdirSync(folder, { recursive: true });
      chmodSync(folder, 0o777);
      folders[name] = folder;
      for (const part of emptyDir || claim ? [] : (projected?.sources ?? [source])) {
        for (const [file, content] of Object.entries(await this.#files(part))) {
          writeFileSync(join(folder, '.draft'), content);
          renameSync(join(folder, '.draft'), join(folder, file));
        }
      }
    }
    return folders;
  }

  async environment(container: any): Promise<Record<string, string>> {
    const env: Record<string, string> = { KUBERNETES_SERVICE_HOST: '10.96.0.1', KUBERNETES_SERVICE_PORT: '443' };
    for (const { configMapRef, secretRef } of container.envFrom ?? []) {
      const files = await this.#read(secretRef ? 'Secret' : 'ConfigMap', secretRef ?? configMapRef);
      for (const [name, value] of Object.entries(files)) env[name] = String(value);
    }
    for (const { name, value = '', valueFrom } of container.env ?? []) {
      const resolved = valueFrom ? await this.#valueFrom(valueFrom) : expand(value, env);
      if (resolved !== undefined) env[name] = resolved;
    }
    return env;
  }

  async #valueFrom({ fieldRef, secretKeyRef, configMapKeyRef }: any): Promise<string | undefined> {
    if (fieldRef) return this.#field(fieldRef);
    const reference = secretKeyRef ?? configMapKeyRef;
    const value = (await this.#read(secretKeyRef ? 'Secret' : 'ConfigMap', reference))[reference.key];
    if (value === undefined && !reference.optional) throw new Error(`${reference.name} has no key ${reference.key}`);
    return value?.toString();
  }

  async #files({ secret, configMap, downwardAPI, serviceAccountToken }: any): Promise<Files> {
    if (serviceAccountToken) return { [serviceAccountToken.path]: await this.#token(serviceAccountToken) };
    if (downwardAPI)
      return Object.fromEntries(downwardAPI.items.map((item: any) => [item.path, this.#field(item.fieldRef)]));
    const source = secret ?? configMap;
    if (!source) throw new Error('this kind of volume is not implemented');
    const files = await this.#read(secret ? 'Secret' : 'ConfigMap', { name: source.secretName, ...source });
    return source.items ? Object.fromEntries(source.items.map(({ key, path }: any) => [path, files[key]])) : files;
  }

  async #read(kind: 'Secret' | 'ConfigMap', { name, optional }: any): Promise<Files> {
    const object = await this.client.find<any>(pathOf(kind, this.pod.metadata.namespace, name));
    if (!object && !optional) throw new Error(`${kind} "${name}" not found`);
    const { data, binaryData } = object ?? {};
    const binary = Object.entries<string>((kind === 'Secret' ? data : binaryData) ?? {});
    return { ...data, ...Object.fromEntries(binary.map(([key, value]) => [key, Buffer.from(value, 'base64')])) };
  }

  async #token({ audience, expirationSeconds }: any): Promise<string> {
    const { namespace, name, uid } = this.pod.metadata;
    const path = `/api/v1/namespaces/${namespace}/serviceaccounts/${this.pod.spec.serviceAccountName}/token`;
    const spec = {
      audiences: audience && [audience],
      expirationSeconds,
      boundObjectRef: { apiVersion: 'v1', kind: 'Pod', name, uid },
    };
    return (await this.client.call<any>('POST', path, { body: { spec } })).status.token;
  }

  #field({ fieldPath }: { fieldPath: string }): string {
    return fieldPath.split('.').reduce((value, key) => value[key], { ...this.pod, status: { podIP: this.podIp } });
  }
}

/** `$(NAME)` is a variable set earlier, and `$$` is a dollar sign. */
export function expand(text: string, env: Record<string, string>): string {
  return text.replace(/\$\$|\$\((\w+)\)/g, (match, name) => (name ? (env[name] ?? match) : '$'));
}
