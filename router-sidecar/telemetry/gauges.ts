// Gauges that are read from the router's status at each scrape. What is unknown has no series.
import { Gauge, type Registry } from 'prom-client';
import type { RouterConfig } from '../../crds/router-config';
import type { RouterStatus } from '../values/status';

export interface Snapshot {
  config: RouterConfig;
  status: RouterStatus;
  openRequests: number;
}

export type Sample = [labels: Record<string, string>, value: number | undefined];
export type DefineGauge<From = Snapshot> = (
  name: string,
  help: string,
  labelNames: string[],
  samples: (from: From) => Sample[],
) => void;

export function gaugesOver<From>(registry: Registry, read: () => From | undefined): DefineGauge<From> {
  // One reading serves all the gauges of a scrape, which are collected in the same tick.
  let current: From | undefined;
  const reading = (): From | undefined => {
    if (!current) setImmediate(() => (current = undefined));
    return (current ??= read());
  };
  return (name, help, labelNames, samples) => {
    new Gauge({
      name: `signalbox_${name}`,
      help,
      labelNames,
      registers: [registry],
      collect() {
        this.reset();
        this.remove({});
        const from = reading();
        for (const [labels, value] of from ? samples(from) : []) if (value !== undefined) this.set(labels, value);
      },
    });
  };
}
