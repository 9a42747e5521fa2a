import { type ChildProcess, spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { eventually } from '../../../support/eventually';
import { adminClient, kubeconfig, serverCertificatePath } from '../admin-client';
import { type ClusterTool, clusterToolPath } from '../control-plane-tools';
import { NODE_IP, SERVICE_RANGE } from './network';

export const API_PORT = 6443;
const SERVER = `https://127.0.0.1:${API_PORT}`;
export const CONTROLLERS =
  'deployment,replicaset,daemonset,statefulset,disruption,endpointslice,garbagecollector,namespace,serviceaccount,root-ca-cert-publisher,clusterrole-aggregation,resourcequota';
const AUDIT_POLICY = {
  apiVersion: 'audit.k8s.io/v1',
  kind: 'Policy',
  omitStages: ['RequestReceived'],
  rules: [{ level: 'Metadata', userGroups: ['system:serviceaccounts'] }],
};

/** Flags to add or replace. */
export interface ControlPlaneFlags {
  apiServer?: Record<string, unknown>;
  controllerManager?: Record<string, unknown>;
}

/** Etcd, the API server with RBAC and Pod Security on, and the controller manager. */
export class ControlPlane {
  readonly client;
  #apiServer?: ChildProcess;
  #flags: ControlPlaneFlags = {};

  constructor(
    private readonly folder: string,
    private readonly token: string,
  ) {
    this.client = adminClient(folder, SERVER, token);
  }

  async start(flags: ControlPlaneFlags): Promise<void> {
    this.#flags = flags;
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync(this.#path('accounts.key'), privateKey.export({ type: 'sec1', format: 'pem' }));
    writeFileSync(this.#path('tokens.csv'), `${this.token},admin,admin,system:masters\n`);
    writeFileSync(this.#path('audit-policy.json'), JSON.stringify(AUDIT_POLICY));
    writeFileSync(this.#path('node.kubeconfig'), kubeconfig(this.folder, SERVER, this.token));
    this.#run('etcd', { 'data-dir': this.#path('etcd'), 'unsafe-no-fsync': true, 'log-level': 'warn' });
    await this.startApiServer();
    this.#run('kube-controller-manager', {
      kubeconfig: this.#path('node.kubeconfig'),
      controllers: CONTROLLERS,
      'root-ca-file': serverCertificatePath(this.folder),
      'leader-elect': false,
      'secure-port': 0,
      'kube-api-qps': 200,
      'kube-api-burst': 400,
      ...flags.controllerManager,
    });
  }

  async startApiServer(): Promise<void> {
    this.#apiServer = this.#run('kube-apiserver', {
      'etcd-servers': 'http://127.0.0.1:2379',
      'cert-dir': this.#path('certificates'),
      'secure-port': API_PORT,
      'advertise-address': NODE_IP,
      'kubelet-preferred-address-types': 'InternalIP',
      'service-cluster-ip-range': SERVICE_RANGE,
      'authorization-mode': 'RBAC',
      'token-auth-file': this.#path('tokens.csv'),
      'service-account-issuer': 'https://kubernetes.default.svc',
      'service-account-key-file': this.#path('accounts.key'),
      'service-account-signing-key-file': this.#path('accounts.key'),
      // OpenShift's stricter rule for owner references; and no controller here would lift a new node's taint.
      'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
      'disable-admission-plugins': 'TaintNodesByCondition',
      'audit-policy-file': this.#path('audit-policy.json'),
      'audit-log-path': this.#path('audit.log'),
      ...this.#flags.apiServer,
    });
    const isReady = async () => text(await this.client.open('GET', '/readyz', { signal: AbortSignal.timeout(5000) }));
    await eventually(isReady, { timeoutMs: 180_000, intervalMs: 200 }).catch((error: unknown) => {
      const log = readFileSync(this.#path('kube-apiserver.log'), 'utf8');
      throw new Error(`the API server did not become ready (${error}). Its log ends:\n${log.slice(-3000)}`);
    });
  }

  async killApiServer(): Promise<void> {
    this.#apiServer!.kill('SIGKILL');
    await once(this.#apiServer!, 'exit');
  }

  #run(tool: ClusterTool, flags: Record<string, unknown>): ChildProcess {
    const log = openSync(this.#path(`${tool}.log`), 'a');
    const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    return spawn(clusterToolPath(tool), args, { stdio: ['ignore', log, log], env: { GOGC: '200' } });
  }

  #path(name: string): string {
    return join(this.folder, name);
  }
}
