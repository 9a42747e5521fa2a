// The questions that a person has of a router, each answered in words and figures.
import type { BackendStatus } from '../../values/status';
import { dollars, fixed, percent } from '../report/format';
import { describeServedQuality } from '../report/served-quality';
import { auditionTable, describeAccount, describeChecks } from '../report/teaching';

import { tokenSpendUsd } from '../replica-metrics';
import type { Answer, Overview } from './overview';
import { describeReason } from './reason';
import { replicaAnswer } from './replica-answer';
import { rolloutAnswer, workloadAnswer } from './workload-answers';

type Policy = NonNullable<Overview['policy']>;

const timeOf = (at: number): string => new Date(at).toISOString().slice(11, 19);

export const titleOf = ({ policy }: Overview): string =>
  policy ? `Signalbox: ${policy.namespace}/${policy.name}` : 'Signalbox';

export function answersOf(overview: Overview): Answer[] {
  const { policy } = overview;
  if (!policy) return [working(overview)];
  const { servers, workloads, rollout } = policy.status;
  return [
    working(overview),
    saving(policy),
    quality(policy),
    learning(policy),
    ...(servers?.length ? [replicaAnswer(servers)] : []),
    ...(rollout ? [rolloutAnswer(rollout)] : []),
    ...(workloads?.length ? [workloadAnswer(policy.status, overview.workloads ?? [])] : []),
    traffic(overview, policy),
    recent(overview),
  ];
}

/** Why a request would not be served now, if it would not. */
export function outageOf({ notReady, policy }: Overview): string | undefined {
  if (notReady || !policy) return `The router is ${notReady}.`;
  const { backends, troubles } = policy.status;
  if (!backends.some((backend) => !isDown(backend, policy) && policy.selected.includes(backend.name)))
    return 'No backend is healthy.';
  const isSpent = policy.budget?.whenSpent === 'Reject' && troubles.some(({ reason }) => reason === 'BudgetSpent');
  return isSpent ? 'The budget is spent.' : undefined;
}

const isDown = ({ name, healthyEndpoints }: BackendStatus, policy?: Policy): boolean =>
  healthyEndpoints === 0 && !policy?.scaledToZero?.includes(name);

function working(overview: Overview): Answer {
  const outage = outageOf(overview);
  const { troubles = [], backends = [] } = overview.policy?.status ?? {};
  const failed = overview.recent.filter(({ result }) => result === 'failed').length;
  const problems = [
    ...backends
      .filter((backend) => isDown(backend, overview.policy))
      .map(({ name }) => `${name} has no healthy endpoint.`),
    ...(failed > 0 ? [`${failed} of the last ${overview.recent.length} requests failed.`] : []),
    ...troubles.map(({ reason, message }) => `${reason}: ${message}.`),
  ];
  const well = overview.recent.length > 0 ? 'Requests are being served.' : 'It is ready, and has had no request yet.';
  return {
    question: 'Is it working?',
    short: outage ? 'No' : problems.length > 0 ? 'Partly' : 'Yes',
    sentences: outage || problems.length > 0 ? [...(outage ? [outage] : []), ...problems] : [well],
  };
}

function saving({ budget, status }: Policy): Answer {
  const { spentUsd, baselineUsd, teaching, servers } = status;
  // The account of self-teaching is one of tokens, so with replicas only the bill can say what was saved.
  const account = servers?.length ? undefined : teaching;
  const savedUsd = account?.savedUsd ?? baselineUsd - spentUsd;
  const period = budget ? `In this period, of a budget of ${dollars(budget.usd)}` : 'Today (UTC)';
  const alone = teaching?.reference ?? 'the best backend';
  const tokensUsd = tokenSpendUsd(status);
  const split = `Of that, ${dollars(spentUsd - tokensUsd)} was for replicas and ${dollars(tokensUsd)} for tokens.`;
  return {
    question: 'What has it saved?',
    short: savedUsd < 0 ? `-${dollars(-savedUsd)}` : dollars(savedUsd),
    sentences: [
      ...(account ? [describeAccount(account)] : []),
      `${period}, ${dollars(spentUsd)} was spent where ${alone} alone would have cost about ${dollars(baselineUsd)}.`,
      ...(servers?.length ? [budget ? `${split} The budget counts only the tokens.` : split] : []),
    ],
  };
}

function quality({ floor, status: { quality: recent, servedQuality, teaching, troubles } }: Policy): Answer {
  const question = 'Is quality held?';
  if (servedQuality) {
    const short = `${percent(servedQuality.value)}, ${servedQuality.verdict.toLowerCase()}`;
    return { question, short, sentences: [describeServedQuality(servedQuality)] };
  }
  const isMissed = troubles.some(({ type }) => type === 'FloorReachable');
  const promise =
    floor?.relative === undefined ? fixed(floor?.target, 2) : `${percent(floor.relative)} of the reference's`;
  const sentences = [
    floor ? `The floor is ${promise}${isMissed ? ', and it is not being kept' : ''}.` : 'The policy sets no floor.',
  ];
  if (teaching || !recent)
    return { question, short: 'Unknown', sentences: [...sentences, 'Nothing has been routed yet.'] };
  const basis = recent.basis === 'measured' ? 'by their grades' : 'by prediction alone, since none has been graded';
  return {
    question,
    short: fixed(recent.value, 2),
    sentences: [...sentences, `Recent answers average ${fixed(recent.value, 2)}, ${basis}.`],
  };
}

function learning({ status: { teaching, backends } }: Policy): Answer {
  const question = 'What is it still learning?';
  if (teaching) {
    const short = teaching.phase.replace(/(?<=[a-z])[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
    return {
      question,
      short,
      sentences: [teaching.summary, ...describeChecks(teaching)],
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

function traffic({ traffic: served, since }: Overview, { selected, status }: Policy): Answer {
  const total = served.reduce((sum, { requests }) => sum + requests, 0);
  const shown = served.filter(({ backend, requests }) => requests > 0 || selected.includes(backend));
  const rows = shown.map(({ backend, requests, failed, costUsd }) => {
    const { inFlight = 0, waitSeconds } = status.backends.find(({ name }) => name === backend) ?? {};
    return [
      backend,
      percent(requests / total, 0),
      String(requests),
      String(failed),
      dollars(costUsd),
      String(inFlight),
      `${fixed(waitSeconds, 1)} s`,
    ];
  });
  return {
    question: 'Where does traffic go?',
    sentences: [`Through this router, since ${new Date(since).toISOString().slice(0, 10)} ${timeOf(since)} UTC.`],
    table: { columns: ['Backend', 'Share', 'Requests', 'Failed', 'Cost', 'In flight', 'Expected wait'], rows },
  };
}

function recent({ recent: requests }: Overview): Answer {
  const question = 'Why did a recent request go there?';
  if (requests.length === 0) return { question, sentences: ['There has been none.'] };
  const rows = requests.map((one) => [
    timeOf(one.at),
    String(one.inputTokens),
    one.backend,
    one.result,
    describeReason(one),
  ]);
  return {
    question,
    sentences: ['The newest first. Prompts are not kept; signalbox explain shows the whole ranking for one.'],
    table: { columns: ['UTC', 'Tokens in', 'Backend', 'Result', 'Why'], rows, textColumns: [2, 3, 4] },
  };
}
