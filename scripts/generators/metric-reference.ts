import type { Registry } from 'prom-client';
import { OperatorMetrics, type OperatorReadings } from '../../operator/metrics';
import { createLogger } from '../../router-sidecar/runtime/logger';
import { startTelemetry } from '../../router-sidecar/telemetry/telemetry';

const PREFIX = 'signalbox_';

const INTRODUCTION = `<!-- Generated from the metrics' own help text by "npm run generate". Do not edit. -->

# List of metrics

Every name starts with \`${PREFIX}\`, which the tables leave out. A router's series also have the labels \`policy\` and
\`policy_namespace\`. [Metrics](metrics.md) explains how to combine them across routers.
`;

export async function generate(): Promise<Record<string, string>> {
  const router = await startTelemetry({ logger: createLogger('warn') }, () => undefined);
  // Nothing is scraped, so no reading is ever taken.
  const operator = new OperatorMetrics({} as OperatorReadings);
  const sections = [section('Routers', router.registry), section('The operator', operator.registry)];
  await router.close();
  return { 'docs/reference/metric-list.md': [INTRODUCTION, ...sections].join('\n') };
}

function section(title: string, registry: Registry): string {
  const rows = registry
    .getMetricsAsArray()
    .filter(({ name }) => name.startsWith(PREFIX))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((metric) => {
      const labels = (metric as { labelNames?: string[] }).labelNames?.map((label) => `\`${label}\``) ?? [];
      return `| \`${metric.name.slice(PREFIX.length)}\` | ${metric.type} | ${labels.join(', ')} | ${metric.help} |`;
    });
  return [`## ${title}\n`, '| Name | Type | Labels | Meaning |', '|---|---|---|---|', ...rows, ''].join('\n');
}
