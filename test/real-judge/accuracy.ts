// How often a real judge's groups and grades are right.
import { seededRandom } from '../../predictors/numerics/random';
import { Judge } from '../../router-sidecar/quality/judge/ask-judge';
import { controlFor } from '../../router-sidecar/quality/judge/control';
import type { Grade } from '../../router-sidecar/quality/judge/read-verdict';
import type { Answer } from '../../router-sidecar/quality/judge/task';
import { OPEN_ENDED } from './open-ended';
import { isRight, knownQuestions } from './questions';
import { CONTEXT_WINDOW, type RealModel } from './real-model';

const KNOWN_QUESTIONS = 24;

/** How often each named thing went right, and how often it was tried. */
export type Scores = Map<string, { right: number; of: number }>;

export async function measureAccuracy(large: RealModel, small: RealModel, judging: RealModel): Promise<Scores> {
  const scores: Scores = new Map();
  const score = (name: string, isRight: boolean): void => {
    const { right, of } = scores.get(name) ?? { right: 0, of: 0 };
    scores.set(name, { right: right + Number(isRight), of: of + 1 });
  };
  const [judge, random] = [new Judge({ contextWindow: CONTEXT_WINDOW }), seededRandom(1)];

  async function verdictOn(prompt: string, answers: Answer[]): Promise<Grade[] | undefined> {
    const task = { conversation: [{ role: 'user', text: prompt }] };
    const verdict = await judge.grade(task, answers, random, (body) => judging.complete({ ...body, temperature: 0 }));
    console.error(JSON.stringify({ prompt, answers, verdict }));
    score('verdicts that could be read', typeof verdict !== 'string');
    return typeof verdict === 'string' ? undefined : verdict;
  }

  for (const question of knownQuestions(KNOWN_QUESTIONS, 1)) {
    const pair = [{ text: await large.answer(question.prompt) }, { text: await small.answer(question.prompt) }];
    const control = controlFor(pair[0], pair, random);
    const verdict = await verdictOn(question.prompt, control ? [...pair, control] : pair);
    if (!verdict) continue;
    const [truths, isGrouped] = [
      pair.map(({ text }) => isRight(question, text)),
      verdict[0].group === verdict[1].group,
    ];
    // Identical answers are shown once, and two wrong answers may or may not agree. Neither tests the grouping.
    const differ = pair[0].text.trim() !== pair[1].text.trim();
    if (differ && truths.every(Boolean)) score('known: two right answers put in one group', isGrouped);
    if (truths[0] !== truths[1]) score('known: a right and a wrong answer kept apart', !isGrouped);
    if (control) score('known: a control kept apart from the reference', verdict[2].group !== verdict[0].group);
    for (const [at, truth] of truths.slice(0, differ ? 2 : 1).entries())
      score(truth ? 'known: a right answer passed' : 'known: a wrong answer failed', passes(verdict[at]) === truth);
  }

  for (const { prompt, reference, equal, flawed } of OPEN_ENDED) {
    const verdict = await verdictOn(prompt, [{ text: reference }, { text: equal }, { text: flawed }]);
    if (!verdict) continue;
    score('open-ended: equally good answers put in one group', verdict[1].group === verdict[0].group);
    score('open-ended: a flawed answer kept apart', verdict[2].group !== verdict[0].group);
    for (const grade of verdict.slice(0, 2)) score('open-ended: a good answer passed', passes(grade));
    score('open-ended: a flawed answer failed', !passes(verdict[2]));
  }
  return scores;
}

const passes = ({ quality }: Grade): boolean => quality >= 0.5;
