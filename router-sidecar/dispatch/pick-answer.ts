import type { RouterConfig } from '../../crds/router-config';
import { Judge, judgeReplyOf } from '../quality/judge/ask-judge';
import { type Answer, taskOf } from '../quality/judge/task';
import type { RouteRequest } from '../values/request';

/** The index of the answer that the policy's judge grades highest. On a tie or a failure, the router's order stands. */
export async function pickBestAnswer(
  request: RouteRequest,
  answers: Answer[],
  { backends, policy }: RouterConfig,
  ask: (body: Record<string, unknown>) => Promise<unknown>,
): Promise<number> {
  const { judge } = policy.learning;
  const backend = backends.find(({ name }) => name === judge?.backend);
  if (answers.length < 2 || !backend) return 0;
  const verdict = await Judge.of(backend, judge?.rubric).grade(taskOf(request), answers, Math.random, (body) =>
    ask(body).then(judgeReplyOf, () => ({ result: 'failed' })),
  );
  if (typeof verdict === 'string') return 0;
  const grades = verdict.map(({ quality }) => quality);
  return grades.indexOf(Math.max(...grades));
}
