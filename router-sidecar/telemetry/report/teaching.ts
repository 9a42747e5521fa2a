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
  const balance = `${dollars(Math.abs(savedUsd))} ${savedUsd >= 0 ? 'less' : 'more'}`;
  const agrees = agreement
    ? ` The judge agreed with callers on ${percent(agreement.share, 0)} of ${agreement.grades} answers.`
    : '';
  return `Learning has cost ${dollars(learningUsd)} over ${Math.round(requests)} requests. Counting that, the router has spent ${balance} than ${reference} alone would have.${agrees}`;
}

/** The judge's record on controls, what reviews have saved, and what more of them would. */
export function describeChecks({ judge: { name, controls }, reviews, reference, expected }: TeachingStatus): string[] {
  const sentences: string[] = [];
  if (controls && controls.shown > 0) {
    const effect = controls.unfit ? ' That is too many, so its grades move no traffic: use a stronger judge.' : '';
    sentences.push(
      `The judge, ${name}, was tested with ${controls.shown} answers that were known to be wrong, and let ${controls.missed} of them pass.${effect}`,
    );
  }
  if (!reviews) return sentences;
  const { byPeople, byModel, costWithout, forecast } = reviews;
  const outlook = `Serving is forecast to cost ${percent(expected.cost, 0)} of what ${reference} alone would`;
  sentences.push(
    byPeople + byModel > 0
      ? `The judge has been checked in ${byPeople} reviews by people and ${byModel} by a model. ${outlook}, against ${percent(costWithout, 0)} without those reviews.`
      : `No review has checked the judge yet. ${outlook}.`,
  );
  if (forecast)
    sentences.push(
      `${forecast.reviews} more reviews are forecast to bring that to ${percent(forecast.cost, 0)}. The policy's learning.review says who reviews.`,
    );
  return sentences;
}
