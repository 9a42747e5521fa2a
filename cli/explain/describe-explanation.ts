import type { BackendExplanation, Explanation } from '../../router-sidecar/routing/routing-core';
import { dollars, fixed } from '../../router-sidecar/telemetry/report/format';
import { describeAccount, auditionTable } from '../../router-sidecar/telemetry/report/teaching';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';

const COLUMNS = ['Backend', 'Quality', 'Tokens', 'Cost', 'Wait', 'Bonus', 'Wait penalty', 'Capacity', 'Score', ''];

export function describeExplanation({
  chosen,
  route,
  workload,
  side,
  qualityMultiplier,
  budgetMultiplier,
  backends,
  teaching,
}: Explanation): string {
  const rows = backends.map((entry) => [
    entry.backend,
    fixed(entry.quality),
    fixed(entry.outputTokens, 0),
    dollars(entry.costUsd),
    `${fixed(entry.waitSeconds, 1)} s`,
    ...[entry.bonus, entry.waitPenalty, entry.capacityMultiplier, entry.score].map((part) =>
      entry.filtered ? '-' : fixed(part),
    ),
    entry.filtered ? `filtered: ${entry.filtered}` : remarksOn(entry, chosen),
  ]);
  return [
    chosen
      ? `This prompt goes to ${chosen}${route ? `, by the route ${route}` : ''}.`
      : 'No backend can serve this prompt.',
    ...(workload ? [`It belongs to the workload ${workload}.`] : []),
    ...(side ? [`Its conversation is on the ${side} side of the rollout.`] : []),
    '',
    terminalTable({ columns: COLUMNS, rows, textColumns: [COLUMNS.length - 1] }),
    '',
    `Quality multiplier ${fixed(qualityMultiplier)}, budget multiplier ${fixed(budgetMultiplier)}.`,
    "Score is the objective's value, plus the bonus, less the wait penalty and the capacity multiplier.",
    ...(teaching
      ? ['', teaching.summary, '', terminalTable(auditionTable(teaching)), '', describeAccount(teaching)]
      : []),
  ].join('\n');
}

function remarksOn(
  { backend, firstTokenSeconds, averageTurnUsd }: BackendExplanation,
  chosen: string | undefined,
): string {
  const remarks = [
    backend === chosen && 'chosen',
    firstTokenSeconds !== undefined && `first token in ${fixed(firstTokenSeconds, 2)} s`,
    averageTurnUsd !== undefined && `${dollars(averageTurnUsd)} for the conversation's average turn`,
  ];
  return remarks.filter(Boolean).join(', ');
}
