import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../proto/package-path';
import { scratchDir } from '../support/processes';
import { type ScrapeTarget, startPrometheus } from './prometheus';

/** A real Prometheus with the chart's rules, which wait a second where they would wait minutes or days. */
export async function watchAlerts(targets: ScrapeTarget[]) {
  const rules = join(scratchDir(), 'alerts.yaml');
  const shipped = readFileSync(packagePath('charts/signalbox/files/alerts.yaml'), 'utf8');
  writeFileSync(rules, shipped.replace(/ for: \w+$/gm, ' for: 1s'));
  const prometheus = await startPrometheus({ targets, ruleFiles: [rules], scrapeInterval: '1s' });
  /** Each as its name, followed by its policy if it has one. */
  const firing = async () =>
    (await prometheus.query('ALERTS{alertstate="firing"}')).map(({ metric }) =>
      [metric.alertname, metric.policy ?? []].flat().join(' '),
    );
  return { ...prometheus, firing };
}
