import type { Cluster } from './cluster';
import { podManifest, readyPod, serviceManifest } from './scenario';

export const PROMETHEUS_URL = 'http://prometheus.monitoring.svc:9090';

/** A real Prometheus, in a pod, that scrapes these pods. */
export async function runPrometheus(cluster: Cluster, namespace: string, pods: string[], port = 8000): Promise<void> {
  const targets = [];
  for (const pod of pods) {
    const { status } = await readyPod(cluster, namespace, pod);
    targets.push({ targets: [`${status.podIP}:${port}`], labels: { namespace, pod } });
  }
  const config = JSON.stringify({
    global: { scrape_interval: '500ms' },
    scrape_configs: [{ job_name: 'models', static_configs: targets }],
  });
  const container = {
    image: 'prometheus',
    args: ['--config.file=/config/prometheus.yml', '--storage.tsdb.path=/data'],
    volumeMounts: [
      { name: 'config', mountPath: '/config' },
      { name: 'data', mountPath: '/data' },
    ],
  };
  const volumes = [
    { name: 'config', configMap: { name: 'prometheus' } },
    { name: 'data', emptyDir: {} },
  ];
  await cluster.apply(
    await cluster.createNamespace('monitoring'),
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'prometheus' }, data: { 'prometheus.yml': config } },
    podManifest('prometheus', container, undefined, { volumes }),
    serviceManifest('prometheus', 9090, 9090),
  );
}
