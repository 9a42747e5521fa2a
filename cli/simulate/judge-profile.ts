// How a simulated judge or reviewer errs.
import * as z from 'zod';
import { share } from '../../crds/schema/fields';
import { InputError } from '../../errors/input-error';
import { readWholeText } from '../input/read-text';

const profileSchema = z.strictObject({
  /** The chance that it grades a wrong answer as right, and a right one as wrong. */
  passesWrong: share,
  failsRight: share,
  /** The chance that it puts a differing answer in the reference's group, and an agreeing one outside it. */
  merges: share,
  splits: share,
  /** As `merges`, for controls, which may be easier to see through than real mistakes. By default they are not. */
  mergesControls: share.optional(),
});

export type JudgeProfile = z.infer<typeof profileSchema>;

export const JUDGE_PROFILES = {
  /** GPT-4-turbo's error rates in grading (ReaLMistake), and GPT-4's in comparing answers with a key. */
  lenient: { passesWrong: 0.48, failsRight: 0.09, merges: 0.17, splits: 0.05 },
  /** o1-mini's error rate on JudgeBench. The rates for grouping are assumed. */
  strong: { passesWrong: 0.24, failsRight: 0.24, merges: 0.05, splits: 0.05 },
  perfect: { passesWrong: 0, failsRight: 0, merges: 0, splits: 0 },
} satisfies Record<string, JudgeProfile>;

/** `choice` is FILE#NAME, or the name of a profile that is built in. */
export async function readJudgeProfile(choice: string, flag: string): Promise<JudgeProfile> {
  const at = choice.lastIndexOf('#');
  const [file, name] = [choice.slice(0, Math.max(0, at)), choice.slice(at + 1)];
  const profiles = at < 0 ? JUDGE_PROFILES : await readProfiles(file, flag);
  if (!Object.hasOwn(profiles, name)) {
    const names = Object.keys(profiles).join(', ');
    throw new InputError(
      at < 0
        ? `${flag} must be FILE#NAME, or one of ${names}`
        : `${flag}: ${file} has no profile named ${JSON.stringify(name)}. It has: ${names}`,
    );
  }
  const { data, error } = profileSchema.safeParse((profiles as Record<string, unknown>)[name]);
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(`${flag}: ${file}: ${[name, ...path].join('.')}: ${message}`);
}

async function readProfiles(file: string, flag: string): Promise<Record<string, unknown>> {
  const text = await readWholeText(file);
  try {
    return z.record(z.string(), z.unknown()).parse(JSON.parse(text));
  } catch {
    throw new InputError(`${flag}: ${file} must be a JSON object with a profile under each name`);
  }
}
