// The questions that a person has of a router, each answered in words and figures.

import { dollars, fixed, percent } from '../report/format';
import { describeServedQuality } from '../report/served-quality';
import { auditionTable, describeAccount, describeChecks } from '../report/teaching';

import { tokenSpendUsd } from '../replica-metrics';
import type { Answer, Overview, Policy } from './overview';
import { describeReason } from './reason';
import { replicaAnswer } from './replica-answer';
import { fleet, timeOf } from './scope';
import { servingAnswer } from './serving-answer';
import { rolloutAnswer, workloadAnswer } from './workload-answers';

export type Topic = 'serving' | 'quality' | 'saving' | 'decisions';

export const titleOf = ({ policy }: Overview): string =>
  policy ? `Signalbox: ${policy.namespace}/${policy.name}` : 'Signalbox';

/** The four questions, each followed by the further ones that belong to it. */
export function topicsOf(overview: Overview): Partial<Record<Topic, Answer[]>> {
  const { policy } = overview;
  if (!policy) return { serving: [servingAnswer(overview)] };
  const { servers, workloads, rollout } = policy.status;
  const whose = fleet(overview);
  return {
    serving: [
      servingAnswer(overview),
      ...(workloads?.length ? [workloadAnswer(policy.status, overview.workloads ?? [])] : []),
    ],
    quality: [quality(policy, whose), ...judge(policy), learning(policy)],
    saving: [
      saving(policy, whose),
      ...(servers?.length ? [replicaAnswer(servers)] : []),
      ...(rollout ? [rolloutAnswer(rollout)] : []),
    ],
    decisions: [recent(overview)],
  };
}

export const answersOf = (overview: Overview): Answer[] => Object.values(topicsOf(overview)).flat();

function saving({ budget, status }: Policy, whose: string): Answer {
  const { spentUsd, baselineUsd, teaching, servers } = status;
  // The account of self-teaching is one of tokens, so with replicas only the bill can say what was saved.
  const account = servers?.length ? undefined : teaching;
  const savedUsd = account?.savedUsd ?? baselineUsd - spentUsd;
  const period = budget ? `In this period, of a budget of ${dollars(budget.usd)}` : 'Today (UTC)';
  const alone = teaching?.reference ?? 'the best backend';
  const tokensUsd = tokenSpendUsd(status);
  const split = `Of that, ${dollars(spentUsd - tokensUsd)} was for replicas and ${dollars(tokensUsd)} for tokens.`;
  return {
    question: 'What did it save?',
    scope: `${whose}, ${account ? 'since learning began' : budget ? 'in this budget period' : 'today (UTC)'}.`,
    short: savedUsd < 0 ? `-${dollars(-savedUsd)}` : dollars(savedUsd),
    sentences: [
      ...(account ? [describeAccount(account)] : []),
      `${period}, ${dollars(spentUsd)} was spent where ${alone} alone would have cost about ${dollars(baselineUsd)}.`,
      ...(servers?.length ? [budget ? `${split} The budget counts only the tokens.` : split] : []),
    ],
  };
}

function quality(
  { floor, status: { quality: recent, servedQuality, teaching, troubles } }: Policy,
  whose: string,
): Answer {
  const question = 'Did quality hold?';
  if (servedQuality) {
    const short = `${percent(servedQuality.value)}, ${servedQuality.verdict.toLowerCase()}`;
    const scope = `${whose}, over about the last ${Math.round(servedQuality.requests)} routed requests.`;
    return { question, short, scope, sentences: [describeServedQuality(servedQuality)] };
  }
  const isMissed = troubles.some(({ type }) => type === 'FloorReachable');
  const promise =
    floor?.relative === undefined ? fixed(floor?.target, 2) : `${percent(floor.relative)} of the reference's quality`;
  const sentences = [
    floor ? `The floor is ${promise}${isMissed ? ', and it is not being kept' : ''}.` : 'The policy sets no floor.',
  ];
  if (teaching || !recent)
    return { question, short: 'Unknown', sentences: [...sentences, 'Nothing has been routed yet.'] };
  const basis = recent.basis === 'measured' ? 'by their grades' : 'by prediction alone, since none has been graded';
  return {
    question,
    short: recent.basis === 'measured' ? fixed(recent.value, 2) : 'Not measured',
    scope: `${whose}, over recent requests.`,
    sentences: [...sentences, `Recent answers average ${fixed(recent.value, 2)}, ${basis}.`],
  };
}

function judge({ status: { teaching }, hasReviewPage }: Policy): Answer[] {
  if (!teaching) return [];
  const { name, controls, inPool } = teaching.judge;
  const sentences = describeChecks(teaching);
  if (!controls?.shown)
    sentences.unshift(`The judge, ${name}, has not been tested with any answer that is known to be wrong.`);
  if (inPool && !teaching.summary.includes('its own model'))
    sentences.push("The judge grades its own model's answers, which it may favour.");
  sentences.push(
    hasReviewPage
      ? "To compare its verdicts with your own, open /review on this router's HTTP port, and give the review key."
      : 'To compare its verdicts with your own, set learning.review.keySecretRef.',
  );
  return [{ question: 'Can the judge be trusted?', sentences }];
}

function learning({ status: { teaching, backends } }: Policy): Answer {
  const question = 'What is it still learning?';
  if (teaching) {
    const short = teaching.phase.replace(/(?<=[a-z])[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
    return {
      question,
      short,
      sentences: [teaching.summary],
      table: auditionTable(teaching),
    };
  }
  const grades = Math.round(backends.reduce((sum, { evidence }) => sum + evidence, 0));
  const sentence =
    grades > 0
      ? `It learns from feedback, and remembers ${grades} grades.`
      : 'It has had no grades, so it learns nothing of quality. Set learning.audition, or send feedback.';
  return { question, short: `${grades} grades`, sentences: [sentence] };
}

function recent({ recent: requests }: Overview): Answer {
  const question = 'Why did this request go there?';
  if (requests.length === 0) return { question, sentences: ['This router has served no request yet.'] };
  const rows = requests.map((one) => [
    timeOf(one.at),
    one.idEnd ?? '',
    String(one.inputTokens),
    one.backend,
    one.result,
    describeReason(one),
  ]);
  return {
    question,
    sentences: ['Prompts are not kept. To see the whole ranking for one, run signalbox explain.'],
    scope: 'For this router, newest first.',
    table: {
      columns: ['UTC', 'Id ends with', 'Tokens in', 'Backend', 'Result', 'Why'],
      rows,
      textColumns: [1, 3, 4, 5],
    },
  };
}
