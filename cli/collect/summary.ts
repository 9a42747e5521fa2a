import { dataName } from '../../crds/complete-spec';
import { costUsd } from '../../crds/price';
import { mean } from '../../predictors/numerics/vectors';
import { dollars, fixed } from '../../router-sidecar/telemetry/report/format';
import type { Table } from '../../router-sidecar/telemetry/report/table';
import type { Collection } from './collect';
import type { Answer } from './journal';

/** Each model's averages over its graded answers. */
export function summaryTable({ questions, clients, journal }: Collection): Table {
  const rows = clients.map(({ backend }) => {
    const [model, { price }] = [dataName(backend), backend];
    const answers = questions.flatMap(({ id }) => journal.answer(id, model) ?? []).filter(({ gradedBy }) => gradedBy);
    const average = (measure: (answer: Answer) => number | undefined): number =>
      mean(answers.flatMap((answer) => measure(answer) ?? []));
    const cost = average(({ inputTokens, outputTokens }) => costUsd(price, inputTokens, outputTokens));
    return [
      model,
      String(answers.length),
      fixed(average(({ quality }) => quality)),
      dollars(1000 * cost),
      fixed(
        average(({ outputTokens }) => outputTokens),
        0,
      ),
      fixed(
        average(({ seconds }) => seconds),
        2,
      ),
    ];
  });
  return { columns: ['Model', 'Graded', 'Quality', 'Per 1,000', 'Output tokens', 'Seconds'], rows };
}
