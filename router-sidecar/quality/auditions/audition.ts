// One audition: the same request to the contenders, and then all the answers to the judge.
import { sketchOf } from '../../../predictors/taught/sketch';
import type { Backend } from '../../backends/backend';
import type { BackgroundRequest } from '../../values/background-request';
import type { AuditionResult } from '../../values/teaching-status';
import type { Outcome } from '../fit/fitted-policy';
import type { PlannedRequest, QualityHost } from '../host';
import { Judge } from '../judge/ask-judge';
import { type Answer, taskOf } from '../judge/task';
import type { Teaching } from '../self-teaching';

/** The answers are paid for by then, so the judge is worth waiting for. */
const JUDGE_PATIENCE_MS = 30_000;

export interface Performance extends Answer {
  /** The backend's `stateKey`. */
  key: string;
  outputTokens: number;
}

export interface Audition {
  plan: PlannedRequest;
  teaching: Teaching;
  /** The answer that the caller got. */
  served: Performance;
  /** Those to ask, the reference first. */
  others: Backend[];
}

export interface Verdict {
  result: AuditionResult;
  /** The judge's grade of the caller's answer. */
  servedQuality?: number;
}

export async function holdAudition(
  { plan, teaching, served, others }: Audition,

  { backgroundRequests, random, clock }: QualityHost,
): Promise<Verdict> {
  const { request, prompt } = plan;
  const caller = backgroundRequests.caller!;
  const { goal, judge, trainer } = teaching;
  const replay: BackgroundRequest = caller.replay(request);
  const replays: Promise<Performance | undefined>[] = [];
  for (const target of others) {
    const started = await backgroundRequests.start(replay, target.config.name, plan, 0);
    // Without the reference's answer the others would teach nothing.
    if (!started && target === teaching.reference) return { result: 'no_room' };
    if (!started) continue;
    const key = started.backend.stateKey;
    replays.push(
      started.outcome.then(({ result, answer: text = '', toolCalls, usage: { outputTokens } }) =>
        result === 'completed' ? { key, text, toolCalls, outputTokens } : undefined,
      ),
    );
  }
  const answers = [served, ...(await Promise.all(replays))].filter(
    (answer): answer is Performance => answer !== undefined && goal.backends.some(({ key }) => key === answer.key),
  );
  if (answers.length < 2 || !answers.some(({ key }) => key === goal.reference)) return { result: 'too_few_answers' };

  const { name } = judge.config;
  const verdict = await Judge.of(judge.config, teaching.rubric).grade(
    taskOf(request),
    answers,
    random,
    async (body) => {
      const asked = await backgroundRequests.start(caller.question(name, body), name, plan, JUDGE_PATIENCE_MS);
      return asked?.outcome;
    },
  );
  if (typeof verdict === 'string') return { result: verdict };
  const grades = verdict.map(({ quality }) => quality);

  const priors = teaching.priors(prompt, plan.forecasts.modelIndex);
  const prior = priors.flatMap((outcome, at): [string, Outcome][] =>
    outcome ? [[goal.backends[at].key, outcome]] : [],
  );
  const isStored = await trainer.add({
    at: clock.wall(),
    sketch: sketchOf(prompt!.features),
    inputTokens: request.inputTokens,
    served: served.key,
    graded: Object.fromEntries(
      answers.map(({ key, outputTokens }, at) => [key, { quality: grades[at], outputTokens }]),
    ),
    prior: prior.length > 0 ? Object.fromEntries(prior) : undefined,
  });
  return { result: isStored ? 'graded' : 'no_room', servedQuality: grades[answers.indexOf(served)] };
}
