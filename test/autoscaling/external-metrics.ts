// What lets an HPA read an external metric: the controller, and an API server that passes the request on to an adapter.
import type { TestCertificate } from '../harness/certificates';
import type { Cluster } from '../harness/cluster/cluster';
import { CONTROLLERS, type ControlPlaneFlags } from '../harness/cluster/node/control-plane';
import { NODE_IP } from '../harness/cluster/node/network';
import { conditionOf, soon } from '../harness/cluster/scenario';

const API_SERVICE = '/apis/apiregistration.k8s.io/v1/apiservices/v1beta1.external.metrics.k8s.io';

export function autoscalingFlags({ certFile, keyFile }: TestCertificate): ControlPlaneFlags {
  return {
    apiServer: {
      'proxy-client-cert-file': certFile,
      'proxy-client-key-file': keyFile,
      'requestheader-client-ca-file': certFile,
      'requestheader-username-headers': 'X-Remote-User',
      'requestheader-group-headers': 'X-Remote-Group',
      'requestheader-extra-headers-prefix': 'X-Remote-Extra-',
    },
    controllerManager: {
      controllers: `${CONTROLLERS},horizontal-pod-autoscaler-controller`,
      'horizontal-pod-autoscaler-sync-period': '2s',
    },
  };
}

export function applyAt(cluster: Cluster, path: string, body: object): Promise<unknown> {
  const contentType = 'application/apply-patch+yaml';
  return cluster.client.call('PATCH', `${path}?fieldManager=test&force=true`, { body, contentType });
}

/** Makes the adapter that listens on this port of the node the cluster's source of external metrics. */
export async function registerAdapter(cluster: Cluster, name: string, port: number): Promise<void> {
  await cluster.apply(
    'monitoring',
    { apiVersion: 'v1', kind: 'Service', metadata: { name }, spec: { ports: [{ name: 'https', port: 443 }] } },
    {
      apiVersion: 'discovery.k8s.io/v1',
      kind: 'EndpointSlice',
      metadata: { name, labels: { 'kubernetes.io/service-name': name } },
      addressType: 'IPv4',
      ports: [{ name: 'https', port }],
      endpoints: [{ addresses: [NODE_IP], conditions: { ready: true } }],
    },
  );
  await applyAt(cluster, API_SERVICE, {
    apiVersion: 'apiregistration.k8s.io/v1',
    kind: 'APIService',
    metadata: { name: 'v1beta1.external.metrics.k8s.io' },
    spec: {
      service: { name, namespace: 'monitoring' },
      group: 'external.metrics.k8s.io',
      version: 'v1beta1',
      groupPriorityMinimum: 100,
      versionPriority: 100,
      insecureSkipTLSVerify: true,
    },
  });
  await soon(async () => {
    const available = conditionOf(await cluster.client.find(API_SERVICE), 'Available');
    if (available?.status !== 'True') throw new Error(`${available?.message}\n${cluster.logs(name).slice(-3000)}`);
  });
}
