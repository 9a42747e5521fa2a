import { objectiveOf } from '../../crds/presets';
import type { ServedQuality } from '../values/served-quality';
import type { DefineGauge, Snapshot } from './gauges';

const SERVED: [suffix: string, help: string, read: (served: ServedQuality) => number][] = [
  ['', "The quality of recent answers, as a share of the reference's.", ({ value }) => value],
  ['_low', 'The lower end of the interval of the served quality.', ({ low }) => low],
  ['_high', 'The upper end of the interval of the served quality.', ({ high }) => high],
  ['_floor', 'The floor under the served quality.', ({ floor }) => floor],
  ['_requests', 'About how many requests the served quality describes.', ({ requests }) => requests],
  ['_reviewed', '1 once enough reviews have checked the judge.', ({ basis }) => Number(basis === 'Reviewed')],
];

export function defineQualityGauges(gauge: DefineGauge): void {
  const ofRouter = (name: string, help: string, value: (from: Snapshot) => number | undefined): void =>
    gauge(name, help, [], (from) => [[{}, value(from)]]);
  for (const [suffix, help, read] of SERVED) {
    ofRouter(`served_quality${suffix}`, help, ({ status: { servedQuality } }) => servedQuality && read(servedQuality));
    gauge(`workload_served_quality${suffix}`, `For one workload. ${help}`, ['workload'], ({ status }) =>
      Object.entries(status.workloadQuality ?? {}).map(([workload, served]) => [{ workload }, read(served)]),
    );
  }
  gauge(
    'quality',
    'The recent average grade, from 0 to 1. The basis is measured, or predicted while there is too little feedback.',
    ['basis'],
    ({ status }) => (status.quality ? [[{ basis: status.quality.basis }, status.quality.value]] : []),
  );
  ofRouter(
    'quality_floor',
    'The floor under the average grade. It has no series in a policy with auditions.',
    averageFloor,
  );
  ofRouter(
    'relative_quality_floor',
    "The share of the reference's quality to keep.",
    ({ config }) => objectiveOf(config.policy).qualityFloor?.relative,
  );
  ofRouter(
    'quality_multiplier',
    'The weight that routing gives to quality, against cost, in order to keep the floor.',
    ({ status }) => status.qualityMultiplier,
  );
}

/** Without auditions there is no served quality, so a relative floor is put on the scale of the average. */
function averageFloor({ config, status }: Snapshot): number | undefined {
  const { target, relative, reference } = objectiveOf(config.policy).qualityFloor ?? {};
  if (relative === undefined || config.policy.learning.audition) return target;
  const names = config.backends
    .filter(({ name, selected }) => (reference ? name === reference : selected))
    .map(({ name }) => name);
  const qualities = status.backends.filter(({ name }) => names.includes(name)).map(({ quality }) => quality);
  return qualities.length > 0 ? relative * Math.max(...qualities) : undefined;
}
