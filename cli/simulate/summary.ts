import { dataName } from '../../crds/complete-spec';
import { costUsd } from '../../crds/price';
import type { BackendConfig } from '../../crds/router-config';
import { mean } from '../../predictors/numerics/vectors';
import type { Example } from '../../predictors/training/dataset';
import type { Point } from '../eval/metrics';
import type { Served } from './scenario';

export interface Summary {
  requests: number;
  refused: number;
  late: number;
  /** Over the answers; and over all requests, with a late or refused one scoring 0. */
  quality: number;
  timelyQuality: number;
  costUsd: number;
  medianSeconds: number;
  p95Seconds: number;
  maxSeconds: number;
}

export function summarize(requests: Served[], lateSeconds: number): Summary {
  const answered = requests.filter(({ backend }) => backend !== undefined);
  const seconds = Float64Array.from(answered, (served) => served.seconds).sort();
  const quantile = (share: number): number => seconds[Math.ceil(share * seconds.length) - 1] ?? NaN;
  return {
    requests: requests.length,
    refused: requests.length - answered.length,
    late: answered.filter((served) => served.seconds > lateSeconds).length,
    quality: answered.length > 0 ? mean(answered.map(({ quality }) => quality)) : NaN,
    timelyQuality: mean(requests.map((served) => (served.seconds > lateSeconds ? 0 : served.quality))),
    costUsd: requests.reduce((sum, served) => sum + served.costUsd, 0),
    medianSeconds: quantile(0.5),
    p95Seconds: quantile(0.95),
    maxSeconds: quantile(1),
  };
}

export const learningIn = (requests: Served[]): number =>
  requests.reduce((sum, { learningUsd }) => sum + learningUsd, 0);

/** What each backend would have given and cost for each request, had it served them all with no wait. */
export function singleBackends(
  backends: Pick<BackendConfig, 'name' | 'model' | 'variantOf' | 'price'>[],
  examples: Example[],
): (Point & { name: string })[] {
  return backends.map((backend) => {
    const [{ name, price }, model] = [backend, dataName(backend)];
    const outcomes = examples.map((example) => example.outcomes[model]);
    return {
      name,
      quality: mean(outcomes.map(({ quality }) => quality)),
      cost: mean(outcomes.map(({ inputTokens, outputTokens }) => costUsd(price, inputTokens, outputTokens))),
    };
  });
}
