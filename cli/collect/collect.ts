// Asks every backend every question that is not yet answered, and grades the answers.
import { dataName } from '../../crds/complete-spec';
import type { Encoder } from '../../predictors/encoders/encoder';
import { type Question, requestOf } from '../datasets/read-prompts';
import { type BackendClient, CallFailed } from './backend-client';
import { GRADERS, type GradingMethod } from './graders';
import type { Answer, Journal } from './journal';
import { answerLoss } from './likelihood';
import { SpendCapReached } from './spend-cap';

/** After this many failures in a row, a backend is left for a later run. */
const MOST_FAILURES_IN_A_ROW = 5;
/** How many questions a backend may be ahead of the slowest under a spend cap, which should buy complete rows. */
const ROUND_PER_SLOT = 4;

export interface Collection {
  questions: Question[];
  clients: BackendClient[];
  journal: Journal;
  /** The first gives the quality. The others only add their measures. */
  methods: GradingMethod[];
  encoder: Encoder;
  judge?: BackendClient;
  rubric?: string;
  maxTokens: number;
  temperature?: number;
  capped: boolean;
  signal: AbortSignal;
  onProgress(tally: Tally): void;
}

export interface Tally {
  total: number;
  /** Including those of earlier runs. */
  graded: number;
  /** How often each message occurred. */
  failures: Map<string, number>;
  capReached: boolean;
}

export async function collect(collection: Collection): Promise<Tally> {
  const { questions, clients, journal, methods, signal } = collection;
  const isDue = ({ id }: Question, { backend }: BackendClient): boolean =>
    journal.answer(id, dataName(backend))?.gradedBy !== methods.join();
  const total = questions.length * clients.length;
  const due = clients.reduce((sum, client) => sum + questions.filter((question) => isDue(question, client)).length, 0);
  const tally: Tally = { total, graded: total - due, failures: new Map(), capReached: false };
  const failuresInARow = new Map<BackendClient, number>();

  const work = async (client: BackendClient, queue: Iterable<Question>): Promise<void> => {
    for (const question of queue) {
      const failures = (): number => failuresInARow.get(client) ?? 0;
      if (signal.aborted || tally.capReached || failures() >= MOST_FAILURES_IN_A_ROW) return;
      if (!isDue(question, client)) continue;
      try {
        await answerAndGrade(collection, client, question);
        tally.graded++;
        failuresInARow.set(client, 0);
      } catch (error) {
        if (error instanceof SpendCapReached) tally.capReached = true;
        else if (error instanceof CallFailed) {
          tally.failures.set(error.message, (tally.failures.get(error.message) ?? 0) + 1);
          if (!error.ownFault) failuresInARow.set(client, failures() + 1);
        } else if (!signal.aborted) throw error;
      }
      collection.onProgress(tally);
    }
  };

  const slots = Math.max(...clients.map(({ concurrency }) => concurrency));
  const roundSize = collection.capped ? ROUND_PER_SLOT * slots : questions.length;
  for (let start = 0; start < questions.length; start += roundSize) {
    const workers = clients.flatMap((client) => {
      const queue = questions.slice(start, start + roundSize).values();
      return Array.from({ length: client.concurrency }, () => work(client, queue));
    });
    await Promise.all(workers);
  }
  return tally;
}

async function answerAndGrade(collection: Collection, client: BackendClient, question: Question): Promise<void> {
  const { journal, methods, encoder, judge, rubric } = collection;
  const model = dataName(client.backend);
  const earlier = journal.answer(question.id, model);
  const lacksLogprobs = methods.includes('likelihood') && earlier?.negativeLogLikelihood === undefined;
  const answer = earlier && !lacksLogprobs ? earlier : await ask(collection, client, question, earlier?.spentUsd ?? 0);
  // The answer is paid for, so it is kept even if grading never ends.
  if (answer !== earlier) journal.record(question, model, answer);

  let grades = {};
  for (const method of methods) {
    grades = { ...(await GRADERS[method]({ question, answer, client, encoder, judge, rubric })), ...grades };
  }
  journal.record(question, model, { ...answer, ...grades, gradedBy: methods.join() });
}

async function ask(
  collection: Collection,
  client: BackendClient,
  question: Question,
  spentUsd: number,
): Promise<Answer> {
  const { choice, text, inputTokens, outputTokens, seconds, costUsd } = await client.post('/chat/completions', {
    ...requestOf(question),
    max_tokens: collection.maxTokens,
    temperature: collection.temperature,
    ...(collection.methods.includes('likelihood') && { logprobs: true }),
  });
  return {
    inputTokens,
    outputTokens,
    seconds: Number(seconds.toFixed(4)),
    negativeLogLikelihood: answerLoss(choice),
    spentUsd: spentUsd + costUsd,
    response: text,
  };
}
