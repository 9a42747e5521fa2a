import { dollars, percent } from '../../router-sidecar/telemetry/report/format';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';
import type { ServedQuality } from '../../router-sidecar/values/served-quality';
import { costAtQuality, frontier } from '../eval/metrics';
import { behaviourOf, MODELS, PROMPT_KINDS, REFERENCE, RELATIVE_FLOOR } from './scenario';
import type { Answered } from './traffic';

/** A stretch of the traffic, with the phase at its end. */
export interface Stage {
  answered: Answered[];
  learningUsd: number;
  phase: string;
}

const sum = <Row>(rows: Row[], value: (row: Row) => number): number =>
  rows.reduce((total, row) => total + value(row), 0);
const priceOf = (name: string): number => MODELS.find((model) => model.name === name)!.usdPerMillionTokens / 1e6;
const qualityOn = (rows: Answered[], model: typeof REFERENCE): number =>
  sum(rows, ({ prompt }) => behaviourOf(model, prompt).quality);

/** As shares of what the reference would have given and cost on the same prompts. */
function figuresOf(stages: Stage[]): { quality: number; spentUsd: number; referenceUsd: number; blend: number } {
  const rows = stages.flatMap(({ answered }) => answered);
  const quality = sum(rows, (row) => row.quality) / qualityOn(rows, REFERENCE);
  const spentUsd =
    sum(rows, ({ backend, tokens }) => tokens * priceOf(backend)) + sum(stages, (stage) => stage.learningUsd);
  const referenceUsd = sum(rows, ({ tokens }) => tokens * priceOf(REFERENCE.name));
  const singles = MODELS.map((model) => ({
    quality: qualityOn(rows, model) / qualityOn(rows, REFERENCE),
    cost: model.usdPerMillionTokens / REFERENCE.usdPerMillionTokens,
  }));
  return { quality, spentUsd, referenceUsd, blend: costAtQuality(frontier(singles), quality) ?? 1 };
}

export const STAGE_HEADING = 'Requests  Phase          Quality  Cost  Blend';

export function describeStage(stage: Stage, sent: number): string {
  const { quality, spentUsd, referenceUsd, blend } = figuresOf([stage]);
  const cells = [
    percent(quality).padStart(7),
    percent(spentUsd / referenceUsd, 0).padStart(4),
    percent(blend, 0).padStart(5),
  ];
  return [String(sent).padStart(8), stage.phase.padEnd(13), ...cells].join('  ');
}

/** What the router learned, spent and saved. */
export function summarise(stages: Stage[], { value, low, high }: ServedQuality): string {
  const later = stages.at(-1)!.answered;
  const table = terminalTable({
    columns: ['Prompts', ...MODELS.map(({ name, usdPerMillionTokens }) => `${name} $${usdPerMillionTokens}/M`)],
    rows: PROMPT_KINDS.map(({ name }) => {
      const rows = later.filter(({ kind }) => kind === name);
      return [
        name,
        ...MODELS.map((model) => percent(sum(rows, ({ backend }) => Number(backend === model.name)) / rows.length, 0)),
      ];
    }),
  });
  const { quality, spentUsd, referenceUsd, blend } = figuresOf(stages);
  return [
    `Learned: where the last ${later.length} requests went`,
    '',
    table,
    '',
    `Quality  ${percent(quality)} of ${REFERENCE.name}'s over the whole run, against a floor of ${percent(RELATIVE_FLOOR, 0)}`,
    `         The router, which cannot see true grades, puts it at ${percent(value)} of late (${percent(low)} to ${percent(high)})`,
    `Spent    ${dollars(spentUsd)}, of which ${dollars(sum(stages, (stage) => stage.learningUsd))} on learning`,
    `Saved    ${percent(1 - spentUsd / referenceUsd, 0)} of the ${dollars(referenceUsd)} that ${REFERENCE.name} alone would cost; the best blend would save ${percent(1 - blend, 0)}`,
  ].join('\n');
}
