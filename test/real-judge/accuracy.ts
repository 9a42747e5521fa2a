// How often a real judge's groups and grades are right.
import { seededRandom } from '../../predictors/numerics/random';
import { Judge } from '../../router-sidecar/quality/judge/ask-judge';
import { type Grade, readVerdict } from '../../router-sidecar/quality/judge/read-verdict';
import type { Task } from '../../router-sidecar/quality/judge/task';
import type { OpenEnded } from './open-ended';
import { isRight, type Question } from './questions';
import { CONTEXT_WINDOW, type RealModel } from './real-model';
import type { Models } from './through-router';

/** How often each named thing went right, and how often it was tried. */
export class Scores extends Map<string, { right: number; of: number }> {
  count(name: string, isRight: boolean): void {
    const { right, of } = this.get(name) ?? { right: 0, of: 0 };
    this.set(name, { right: right + Number(isRight), of: of + 1 });
  }
}

export const READABLE = 'verdicts that could be read';

const passes = ({ quality }: Grade): boolean => quality >= 0.5;

/** Scores the verdicts that the router asked for. An answer that neither model gave is the router's control. */
export function scoreAuditions({ large, small, judge }: Models, questions: Question[]): Scores {
  const scores = new Scores();
  for (const { asked, reply } of judge.calls) {
    const { conversation, answers } = JSON.parse(asked) as Task & { answers: { id: string; text: string }[] };
    const question = questions.find(({ prompt }) => prompt === conversation[0].text)!;
    const verdict = reply.cutOff
      ? undefined
      : readVerdict(
          reply.answer!,
          answers.map(({ id }) => id),
        );
    scores.count(READABLE, verdict !== undefined);
    if (!verdict) continue;

    const shown = answers.map(({ text }, at) => ({ ...verdict[at], text, isRight: isRight(question, text) }));
    const [reference, cheap] = [large, small].map(({ calls }) =>
      shown.find(({ text }) => calls.some((call) => call.asked === question.prompt && call.reply.answer === text)),
    );
    for (const answer of shown) {
      const isGrouped = answer.group === reference!.group;
      const isControl = answer !== reference && answer !== cheap;
      if (isControl) scores.count('a control kept apart from the reference', !isGrouped);
      else
        scores.count(
          answer.isRight ? 'a right answer passed' : 'a wrong answer failed',
          passes(answer) === answer.isRight,
        );
      // Identical answers are shown once, and two wrong answers may or may not agree. Neither tests the grouping.
      if (isControl || answer === reference || !(answer.isRight || reference!.isRight)) continue;
      if (answer.isRight === reference!.isRight) scores.count('two right answers put in one group', isGrouped);
      else scores.count('a right and a wrong answer kept apart', !isGrouped);
    }
  }
  return scores;
}

export async function scoreOpenEnded(model: RealModel, prompts: OpenEnded[]): Promise<Scores> {
  const [scores, judge, random] = [new Scores(), new Judge({ contextWindow: CONTEXT_WINDOW }), seededRandom(1)];
  for (const { prompt, reference, equal, flawed } of prompts) {
    const task = { conversation: [{ role: 'user', text: prompt }] };
    const answers = [reference, equal, flawed].map((text) => ({ text }));
    const verdict = await judge.grade(task, answers, random, model.complete);
    scores.count(READABLE, typeof verdict !== 'string');
    if (typeof verdict === 'string') continue;
    scores.count('equally good answers put in one group', verdict[1].group === verdict[0].group);
    scores.count('a flawed answer kept apart', verdict[2].group !== verdict[0].group);
    for (const grade of verdict.slice(0, 2)) scores.count('a good answer passed', passes(grade));
    scores.count('a flawed answer failed', !passes(verdict[2]));
  }
  return scores;
}
