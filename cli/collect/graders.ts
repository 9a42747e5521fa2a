import { InputError } from '../../errors/input-error';
import { denseFeatures } from '../../predictors/encoders/dense';
import type { Encoder } from '../../predictors/encoders/encoder';
import { adaptMessages } from '../../router-sidecar/apis/adapt-prompt';
import { Judge, judgeReplyOf } from '../../router-sidecar/quality/judge/ask-judge';
import { taskOf } from '../../router-sidecar/quality/judge/task';
import { dot } from '../../predictors/numerics/vectors';
import { type Question, requestOf } from '../datasets/read-prompts';
import { turnsOf } from '../datasets/whole-request';
import { someOf } from '../report/some-of';
import { type BackendClient, CallFailed } from './backend-client';
import type { Answer } from './journal';
import { referenceLoss } from './likelihood';
import { finalNumber, matchesExactly, matchesNumerically } from './match-answers';

export const GRADING_METHODS = [
  'exact',
  'numeric',
  'similarity',
  'likelihood',
  'reference-likelihood',
  'judge',
] as const;
export type GradingMethod = (typeof GRADING_METHODS)[number];

export interface Grading {
  question: Question;
  answer: Answer;
  /** The backend that answered. */
  client: BackendClient;
  encoder: Encoder;
  judge?: BackendClient;
  rubric?: string;
}

/** A grader that calls a model adds what it paid to `answer.spentUsd`, even when it then fails. */
type Grader = (grading: Grading) => Promise<Pick<Answer, 'similarity' | 'negativeLogLikelihood'> & { quality: number }>;

export const GRADERS: Record<GradingMethod, Grader> = {
  exact: async ({ question, answer }) => ({
    quality: Number(matchesExactly(answer.response, question.reference ?? '')),
  }),

  numeric: async ({ question, answer }) => ({
    quality: Number(matchesNumerically(answer.response, question.reference ?? '')),
  }),

  async similarity({ question, answer, encoder }) {
    const texts = [answer.response, question.reference ?? ''];
    const [given, wanted] = await Promise.all(texts.map(async (text) => denseFeatures(await encoder.encode(text))));
    const similarity = dot(given, wanted);
    return { quality: Math.max(0, Math.min(1, similarity)), similarity };
  },

  async likelihood({ answer, client }) {
    if (answer.negativeLogLikelihood !== undefined) return { quality: Math.exp(-answer.negativeLogLikelihood) };
    if (answer.response === '') return { quality: 0 };
    throw new CallFailed(`${client.backend.name}: returned no logprobs, which --grade likelihood needs`);
  },

  async 'reference-likelihood'({ question, answer, client }) {
    const turns = turnsOf({ messages: adaptMessages(requestOf(question).messages, client.backend.promptAdaptor) });
    const context = `${turns.map(({ text }) => text).join('\n\n')}\n`;
    const reference = question.reference ?? '';
    const reply = await client.post('/completions', {
      prompt: context + reference,
      echo: true,
      logprobs: 1,
      max_tokens: 1,
    });
    answer.spentUsd += reply.costUsd;
    const loss = referenceLoss(reply.choice, context, reference);
    if (loss !== undefined) return { quality: Math.exp(-loss) };
    throw new CallFailed(`${client.backend.name}: does not echo a prompt's logprobs, which reference-likelihood needs`);
  },

  async judge({ question, answer, judge, rubric }) {
    if (!judge) throw new InputError('--grade judge needs --judge, the name of an LLMBackend');
    const request = { turns: [], text: question.prompt, body: { ...requestOf(question) } };
    const task = { ...taskOf(request), correctAnswer: question.reference };
    const verdict = await Judge.of(judge.backend, rubric).grade(
      task,
      [{ text: answer.response }],
      Math.random,
      async (body) => {
        const reply = await judge.post('/chat/completions', body);
        answer.spentUsd += reply.costUsd;
        return judgeReplyOf(reply.body);
      },
    );
    if (typeof verdict !== 'string') return { quality: verdict[0].quality };
    throw new CallFailed(`${judge.backend.name}: the judge gave no score`);
  },
};

/** The questions that can be graded, found before any money is spent. */
export function gradable(questions: Question[], methods: GradingMethod[], file: string): Question[] {
  let kept = questions;
  for (const method of methods.filter((name) => name !== 'judge' && name !== 'likelihood')) {
    const lacks = ({ reference }: Question): boolean =>
      reference === undefined || (method === 'numeric' && finalNumber(reference) === undefined);
    const ids = kept.filter(lacks).map(({ id }) => `"${id}"`);
    const needs = `--grade ${method} needs ${method === 'numeric' ? 'a number in "reference"' : 'a "reference"'}`;
    if (ids.length === kept.length)
      throw new InputError(`${file}: row ${ids[0]}: ${needs}. Add it, or use --grade judge`);
    if (ids.length > 0) console.error(`warning: ${file}: left out ${ids.length} row(s), as ${needs}: ${someOf(ids)}`);
    kept = kept.filter((question) => !lacks(question));
  }
  return kept;
}
