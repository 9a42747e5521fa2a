import { backends } from './dashboards/backends';
import { buildDashboard } from './dashboards/layout';
import { learning } from './dashboards/learning';
import { overview } from './dashboards/overview';

export function generate(): Record<string, string> {
  return Object.fromEntries(
    Object.entries({ overview, backends, learning }).map(([name, spec]) => [
      `charts/signalbox/dashboards/${name}.json`,
      `${JSON.stringify(buildDashboard(name, spec), null, 2)}\n`,
    ]),
  );
}
