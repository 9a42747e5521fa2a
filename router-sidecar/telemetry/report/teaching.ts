import type { TeachingStatus } from '../../values/teaching-status';
import { dollars, percent } from './format';
import type { Table } from './table';

/** What auditions have shown of each backend. */
export function auditionTable({ backends, reference }: TeachingStatus): Table {
  return {
    columns: ['Backend', 'Grades', `Quality, of ${reference}'s`, '95% interval', 'Cost', ''],
    textColumns: [5],
    rows: backends.map(({ name, grades, quality, cost, dropped }) => [
      name,
      String(grades),
      percent(quality?.value),
      quality && name !== reference ? `${percent(quality.low, 0)} to ${percent(quality.high, 0)}` : '',
      percent(cost),
      name === reference ? 'the reference' : dropped ? `dropped: ${dropped.message}` : '',
    ]),
  };
}

export function describeAccount({
  learningUsd,
  savedUsd,
  requests,
  reference,
  judge: { agreement },
}: TeachingStatus): string {
  const balance = savedUsd >= 0 ? `${dollars(savedUsd)} has been saved` : `${dollars(-savedUsd)} more has been spent`;
  const agrees = agreement
    ? ` The judge agreed with callers on ${percent(agreement.share, 0)} of ${agreement.grades} answers.`
    : '';
  return `Learning has cost ${dollars(learningUsd)} over ${Math.round(requests)} requests. Counting that, ${balance} against ${reference} alone.${agrees}`;
}
