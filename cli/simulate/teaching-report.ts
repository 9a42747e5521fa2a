// The part of a simulation's report that is about a relative floor and self-teaching.
import { dataName } from '../../crds/complete-spec';
import { costUsd } from '../../crds/price';
import type { BackendConfig } from '../../crds/router-config';
import type { ServedQuality } from '../../router-sidecar/values/served-quality';
import type { TeachingStatus } from '../../router-sidecar/values/teaching-status';
import { fixed, percent } from '../../router-sidecar/telemetry/report/format';
import type { Card } from '../../router-sidecar/telemetry/report/page';
import { type Table, terminalTable } from '../../router-sidecar/telemetry/report/table';
import type { Served, SimulationResult } from './scenario';
import type { Summary } from './summary';

/** What one backend alone would have given and cost for the same answers. */
export interface Comparison {
  name: string;
  quality: number;
  costUsd: number;
  /** From this many requests on, serving and learning have together cost less. Absent if the run ends dearer. */
  breakEven?: number;
}

type Taught = Pick<SimulationResult, 'phases'> & { teaching?: TeachingStatus; servedQuality?: ServedQuality };

/** Undefined unless its outcome is recorded for every request that was answered. */
export function compareWith(backend: BackendConfig | undefined, requests: Served[]): Comparison | undefined {
  if (!backend) return undefined;
  let [answers, quality, usd, savedUsd, lastBehind] = [0, 0, 0, 0, 0];
  for (const [index, served] of requests.entries()) {
    if (served.backend === undefined) continue;
    const outcome = served.example.outcomes[dataName(backend)];
    if (!outcome) return undefined;
    const alone = costUsd(backend.price, outcome.inputTokens, outcome.outputTokens);
    [answers, quality, usd] = [answers + 1, quality + outcome.quality, usd + alone];
    savedUsd += alone - served.costUsd - served.learningUsd;
    if (savedUsd <= 0) lastBehind = index + 1;
  }
  if (answers === 0) return undefined;
  return {
    name: backend.name,
    quality: quality / answers,
    costUsd: usd,
    breakEven: savedUsd > 0 ? lastBehind + 1 : undefined,
  };
}

export function comparisonCard(
  { quality, costUsd, learningUsd }: Summary & { learningUsd: number },
  reference: Comparison,
): Card {
  const { name, breakEven } = reference;
  const repaid = breakEven === undefined ? 'it never broke even' : `it broke even at request ${breakEven}`;
  const cost = `for ${percent((costUsd + learningUsd) / reference.costUsd)} of its cost`;
  return {
    value: fixed(quality / reference.quality),
    label: `of ${name}'s quality`,
    note: learningUsd > 0 ? `${cost}, learning included; ${repaid}` : cost,
  };
}

export function phasesOf({ phases }: Taught): string {
  return phases.map(({ phase, from }) => `${phase} from request ${from + 1}`).join(', ');
}

/** What the router itself says at the end, to hold beside the true figures. */
export function claimOf({ servedQuality }: Taught): string {
  if (!servedQuality) return '';
  const { value, low, high, verdict, requests } = servedQuality;
  return `The router puts the quality of about its last ${requests} answers at ${fixed(value)} (${fixed(low)} to ${fixed(high)}): ${verdict}.`;
}

export function teachingLines(report: Taught): string[] {
  const { teaching } = report;
  return teaching
    ? ['', phasesOf(report), teaching.summary, claimOf(report), '', terminalTable(standingsTable(teaching))]
    : [];
}

export function standingsTable({ backends, reference }: TeachingStatus): Table {
  return {
    columns: ['Backend', 'Grades', `Quality, of ${reference}'s`, '95% interval', 'Cost', 'Dropped'],
    rows: backends.map(({ name, grades, quality, cost, dropped }) => [
      name,
      String(grades),
      fixed(quality?.value),
      quality ? `${fixed(quality.low, 2)} to ${fixed(quality.high, 2)}` : '',
      fixed(cost, 2),
      dropped?.reason ?? '',
    ]),
  };
}
