// PromQL over the routers of the chosen policy.

const POLICY = 'policy_namespace="$namespace", policy="$policy"';

export function series(name: string, matchers?: string): string {
  return `signalbox_${name}{${POLICY}${matchers ? `, ${matchers}` : ''}}`;
}

const grouped = (by?: string): string => (by ? ` by (${by}) ` : '');

/** Counters are each router's own, so they add up. */
export function perSecond(name: string, by?: string, matchers?: string): string {
  return `sum${grouped(by)}(rate(${series(name, matchers)}[$__rate_interval]))`;
}

export function overRange(name: string): string {
  return `sum(increase(${series(name)}[$__range]))`;
}

/** Every router reports the same fleet-wide gauge, so a sum would count it once for each. */
export function fleetGauge(name: string, by?: string): string {
  return `max${grouped(by)}(${series(name)})`;
}

/** The routers' mean, weighted by the requests that each describes, as in the policy's status. */
export function servedQuality(part: '' | '_low' | '_high' | '_floor', by?: 'workload'): string {
  const name = by ? 'workload_served_quality' : 'served_quality';
  const weight = `clamp_min(${series(`${name}_requests`)}, 1)`;
  return `sum${grouped(by)}(${series(name + part)} * ${weight}) / sum${grouped(by)}(${weight})`;
}

/** Leaves a gap, instead of infinity or NaN, where the divisor is zero. */
export function ratio(numerator: string, denominator: string): string {
  return `${numerator} / (${denominator} > 0)`;
}

export function quantile(share: number, histogram: string, by?: string): string {
  return `histogram_quantile(${share}, ${perSecond(`${histogram}_bucket`, by ? `${by}, le` : 'le')})`;
}

export function average(histogram: string, by?: string): string {
  return ratio(perSecond(`${histogram}_sum`, by), perSecond(`${histogram}_count`, by));
}
