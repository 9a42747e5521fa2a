import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { KubeConfig } from '@kubernetes/client-node';
import { InputError, messageOf } from '../../crds/input-error';

export interface ClusterAccess {
  config: KubeConfig;
  /** The pod's namespace, or that of the current context. */
  namespace: string;
}

/** `KUBECONFIG`, then `~/.kube/config`, then the pod's service account. It never guesses an address. */
export async function loadKubeconfig(): Promise<ClusterAccess> {
  const config = new (await import('@kubernetes/client-node')).KubeConfig();
  try {
    if (process.env.KUBECONFIG || existsSync(join(homedir(), '.kube', 'config'))) config.loadFromDefault();
    else if (process.env.KUBERNETES_SERVICE_HOST) config.loadFromCluster();
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    throw new InputError(`cannot read the kubeconfig: ${messageOf(error).split('\n')[0]}`);
  }
  if (!config.currentContext || !config.getCurrentCluster()) {
    throw new InputError('no cluster to manage: set KUBECONFIG to a file with a current context, or run in a pod');
  }
  return { config, namespace: config.getContextObject(config.currentContext)?.namespace ?? 'default' };
}
