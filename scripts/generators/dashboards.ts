import { backends } from './dashboards/backends';
import { buildDashboard } from './dashboards/layout';
import { learning } from './dashboards/learning';
import { overview } from './dashboards/overview';
import { replicas } from './dashboards/replicas';
import { teaching } from './dashboards/teaching';
import { workloads } from './dashboards/workloads';

export function generate(): Record<string, string> {
  return Object.fromEntries(
    Object.entries({ overview, backends, learning, teaching, replicas, workloads }).map(([name, spec]) => [
      `charts/signalbox/dashboards/${name}.json`,
      `${JSON.stringify(buildDashboard(name, spec), null, 2)}\n`,
    ]),
  );
}
