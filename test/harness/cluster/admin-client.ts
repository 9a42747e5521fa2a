import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { KubeClient } from '../../../operator/kube/client';

/** A name in the certificate that the API server makes for itself. */
const SERVER_NAME = 'kubernetes.default.svc';

export const serverCertificatePath = (folder: string) => join(folder, 'certificates', 'apiserver.crt');

export function adminClient(folder: string, server: string, token: string): KubeClient {
  return new KubeClient({
    getCurrentCluster: () => ({ name: 'test', server, skipTLSVerify: false }),
    applyToHTTPSOptions: async (options) => {
      Object.assign(options, { ca: readFileSync(serverCertificatePath(folder)), servername: SERVER_NAME });
      Object.assign(options.headers!, { authorization: `Bearer ${token}` });
    },
  });
}

export function kubeconfig(folder: string, server: string, token: string): string {
  const cluster = { server, 'certificate-authority': serverCertificatePath(folder), 'tls-server-name': SERVER_NAME };
  return JSON.stringify({
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': 'test',
    clusters: [{ name: 'test', cluster }],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
  });
}
