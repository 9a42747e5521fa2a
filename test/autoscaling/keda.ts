// Real KEDA, built unchanged from its Go module. Its operator and its metrics adapter run on the node, not in pods.
import { copyFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { TestCertificate } from '../harness/certificates';
import type { Cluster } from '../harness/cluster/cluster';
import { fillCache, run, TOOL_CACHE } from '../harness/tools/cache';
import { registerAdapter } from './external-metrics';

const VERSION = 'v2.20.0';
const FOLDER = `keda-${VERSION}`;
const ADAPTER_PORT = 7443;

export function ensureKeda(): Promise<void> {
  return fillCache(FOLDER, async (folder, scratch) => {
    const env = { CGO_ENABLED: '0', GOFLAGS: '-buildvcs=false', GOWORK: 'off' };
    const module = `github.com/kedacore/keda/v2@${VERSION}`;
    const { Dir: cwd } = JSON.parse(await run('go', ['mod', 'download', '-json', module], { cwd: scratch, env }));
    // Its go.mod has replacements, so it is built inside the module. Without optimization the build is much shorter.
    const flags = ['-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w', '-o', `${folder}/`];
    await run('go', ['build', ...flags, './cmd/operator', './cmd/adapter'], { cwd, env });
    const definitions = join(cwd, 'config/crd/bases');
    for (const file of readdirSync(definitions)) copyFileSync(join(definitions, file), join(folder, file));
  });
}

export async function startKeda(cluster: Cluster, { certFile, keyFile }: TestCertificate): Promise<void> {
  const folder = join(TOOL_CACHE, FOLDER);
  await cluster.kubectl('create', '-f', folder);
  await cluster.kubectl('wait', '--for=condition=Established', '-f', folder);
  copyFileSync(certFile, join(dirname(certFile), 'ca.crt'));
  const kubeconfig = join(cluster.folder, 'node.kubeconfig');
  const start = (program: string, flags: Record<string, unknown>) => {
    const args = Object.entries({ 'cert-dir': dirname(certFile), ...flags }).map(
      ([flag, value]) => `--${flag}=${value}`,
    );
    const env = {
      KUBECONFIG: kubeconfig,
      WATCH_NAMESPACE: '',
      POD_NAMESPACE: 'monitoring',
      KEDA_CLUSTER_OBJECT_NAMESPACE: 'monitoring',
    };
    return cluster.node('runProgram', join(folder, program), args, env, `keda-${program}.log`);
  };
  // On the node, its usual ports would clash with those of Services.
  await start('operator', { 'metrics-bind-address': 0, 'health-probe-bind-address': 0 });
  await start('adapter', {
    port: 8082,
    'secure-port': ADAPTER_PORT,
    'tls-cert-file': certFile,
    'tls-private-key-file': keyFile,
    'metrics-service-address': '127.0.0.1:9666',
    'lister-kubeconfig': kubeconfig,
    'authentication-kubeconfig': kubeconfig,
    'authorization-kubeconfig': kubeconfig,
  });
  await registerAdapter(cluster, 'keda', ADAPTER_PORT);
}
