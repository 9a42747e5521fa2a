// Stands in for Prometheus Adapter: answers an HPA's request for an external metric with the rule's query.
// Arguments: the port, the certificate, its key, Prometheus's URL and the rule's metricsQuery.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';

const [port, certFile, keyFile, prometheus, template] = process.argv.slice(2);
const apiVersion = 'external.metrics.k8s.io/v1beta1';

async function answer({ pathname, searchParams }: URL): Promise<object> {
  const [, namespace, metricName] = /namespaces\/([^/]+)\/([^/]+)$/.exec(pathname) ?? [];
  if (!metricName) return { kind: 'APIResourceList', apiVersion: 'v1', groupVersion: apiVersion, resources: [] };
  const labels = [`backend_namespace=${namespace}`, ...searchParams.get('labelSelector')!.split(',')];
  const matchers = labels.map((label) => label.replace(/=(.*)/, '="$1"')).join(',');
  const query = template.replace('<<.Series>>', metricName).replace('<<.LabelMatchers>>', matchers);
  const { data }: any = await (await fetch(`${prometheus}/api/v1/query?${new URLSearchParams({ query })}`)).json();
  const timestamp = new Date().toISOString();
  const items = data.result.map(({ metric, value }: any) => ({
    metricName,
    metricLabels: metric,
    timestamp,
    value: value[1],
  }));
  return { kind: 'ExternalMetricValueList', apiVersion, metadata: {}, items };
}

createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) }, (request, response) => {
  if (!request.url!.startsWith(`/apis/${apiVersion}`)) return void response.writeHead(404).end();
  answer(new URL(request.url!, 'https://adapter')).then(
    (body) => response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(body)),
    (error: unknown) => response.writeHead(500).end(String(error)),
  );
}).listen(Number(port));
