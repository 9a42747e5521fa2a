import { InputError, messageOf } from '../../../errors/input-error';
import { HelperLlm, type Question } from '../../helper-llm';
import type { TrainingOptions } from '../../training/trainer';

/** A judgement: few enough for a hosted API's lowest rate limit. */
const CONCURRENCY = 4;
/** An LLM that has failed this often, and never answered, is not asked again. */
const MAX_FAILURES = 8;

/** Asks the LLM of `train --llm` each question. A call that fails leaves a gap, and all of them failing is an error. */
export async function askEach<Answer>(
  /** What is asked for, in the plural. */
  subject: string,
  questions: Question<Answer>[],
  { askLlm, progress }: TrainingOptions,
): Promise<(Answer | undefined)[]> {
  if (!askLlm) throw new InputError(`${subject} come from an LLM: name its backend with --llm`);
  const answers = questions.map((): Answer | undefined => undefined);
  const llm = new HelperLlm(askLlm);
  let cause = 'its replies held none';
  let next = 0;
  let done = 0;
  let answered = false;
  const work = async (): Promise<void> => {
    while (next < questions.length && (answered || done < MAX_FAILURES)) {
      const at = next++;
      try {
        answers[at] = await llm.ask(questions[at]);
      } catch (error) {
        cause = messageOf(error);
      }
      answered ||= answers[at] !== undefined;
      progress(`asking for ${subject}`, ++done, questions.length);
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  if (!answered) throw new InputError(`the LLM gave no ${subject}: ${cause}`);
  return answers;
}
