// Simulated judges and reviewers. They know each answer's recorded grade and conclusion, give them away only in a reply
// that is paid for, and err as their profile says.
import { mixBits } from '../../predictors/numerics/random';
import { JUDGE_TOKENS } from '../../router-sidecar/quality/judge/prompt';
import type { Usage } from '../../router-sidecar/values/decision';
import type { JudgeProfile } from './judge-profile';

/** A judge that errs gives one of two grades, out of 10. */
const GRADES = { pass: 9, fail: 2 };
/** Of the draws that decide a grade, this share is one number for the whole prompt, for the judge and the reviewer alike. */
const SHARED_ERRORS = 0.5;

export interface JudgeFaults {
  profile: JudgeProfile;
  /** The share of grades that are flipped, after the profile's mistakes. */
  error?: number;
  /** On this share of the prompts that its own model got wrong, it takes its own answer for right, and right ones for wrong. */
  bias?: number;
}

export interface VirtualAnswer {
  /** The position of the caller's request in the run. */
  request: number;
  model: string;
  quality: number;
  conclusion?: string;
  usage: Usage;
}

/** An answer's text starts with its position here, so no two are identical, and none is graded for free. */
export class VirtualAnswers {
  readonly #answers: VirtualAnswer[] = [];

  textOf(answer: VirtualAnswer): string {
    return `#${this.#answers.push(answer) - 1}`;
  }

  /** Undefined for a text that no model gave, such as a control. */
  find(text: string): VirtualAnswer | undefined {
    const [, position] = /^#(\d+)/.exec(text) ?? [];
    return position ? this.#answers[Number(position)] : undefined;
  }
}

export interface Judgement {
  request: number;
  reply: string;
  usage: Usage;
}

export interface Grader {
  role: 'judge' | 'reviewer';
  faults: JudgeFaults;
  seed: number;
  /** The names in the data of its own model, and of the reference. */
  model: string | undefined;
  reference: string | undefined;
  /** Names a request's prompt, so that asking again does not average the mistakes away. */
  promptOf(request: number): string;
  /** The grade of its own model on a request, if it is recorded. */
  ownQualityOn(request: number): number | undefined;
}

const CONTROL = 'a control';
const isRight = (quality: number): boolean => quality >= 0.5;

export class VirtualJudge {
  constructor(
    private readonly answers: VirtualAnswers,
    private readonly grader: Grader,
  ) {}

  /** Reads the routers' own question. */
  judge(body: Record<string, unknown>): Judgement {
    const { content } = (body.messages as { content: string }[]).at(-1)!;
    const { answers: shown } = JSON.parse(content) as { answers: { id: string; text: string }[] };
    const found = shown.map(({ text }) => this.answers.find(text));
    const reference = found.find((answer) => answer && answer.model === this.grader.reference);
    const { request, usage } = reference ?? found.find((answer) => answer !== undefined)!;
    const answers = found.map(
      (answer) => answer ?? { request, model: CONTROL, quality: 0, conclusion: CONTROL, usage },
    );
    const verdicts = answers.map((answer) => ({
      group: this.#groupOf(answer, reference),
      grade: this.#gradeOf(answer),
    }));

    const { instructions, longestText, perGrade } = JUDGE_TOKENS;
    const texts = [usage.inputTokens, ...answers.map(({ usage }) => usage.outputTokens)];
    const inputTokens = texts.reduce((sum, tokens) => sum + Math.min(tokens, longestText), instructions);
    const groups = verdicts.map(({ group }) => group);
    const entries = verdicts.map(({ group, grade }, at) => [shown[at].id, { group: 1 + groups.indexOf(group), grade }]);
    const reply = JSON.stringify(Object.fromEntries(entries));
    return { request, reply, usage: { inputTokens, outputTokens: perGrade * answers.length } };
  }

  #gradeOf(answer: VirtualAnswer): number {
    const { profile, error = 0 } = this.grader.faults;
    const { passesWrong, failsRight } = profile;
    const believed = this.#believed(answer);
    const isShared = this.#chance(answer, 'shared') < SHARED_ERRORS;
    const draw = isShared
      ? uniform(this.grader.seed, this.grader.promptOf(answer.request))
      : this.#chance(answer, 'own');
    const passes = draw < (isRight(believed) ? 1 - failsRight : passesWrong);
    const grade =
      passesWrong + failsRight === 0 ? Number((10 * believed).toFixed(3)) : GRADES[passes ? 'pass' : 'fail'];
    return this.#chance(answer, 'flip') < error ? Number((10 - grade).toFixed(3)) : grade;
  }

  #believed({ request, model, quality }: VirtualAnswer): number {
    const { seed, faults, promptOf, ownQualityOn } = this.grader;
    const insists =
      !isRight(ownQualityOn(request) ?? 1) && uniform(seed, promptOf(request), 'bias') < (faults.bias ?? 0);
    if (!insists) return quality;
    return model === this.grader.model ? 1 : Math.min(quality, 1 - quality);
  }

  #groupOf(answer: VirtualAnswer, reference: VirtualAnswer | undefined): string {
    const own = conclusionOf(answer);
    if (!reference || answer === reference) return own;
    const { merges, splits, mergesControls = merges } = this.grader.faults.profile;
    const [wanted, draw] = [conclusionOf(reference), this.#chance(answer, 'group')];
    if (own === wanted) return draw < splits ? `only ${answer.model}` : own;
    return draw < (answer.model === CONTROL ? mergesControls : merges) ? wanted : own;
  }

  #chance({ request, model }: VirtualAnswer, purpose: string): number {
    const { seed, role, promptOf } = this.grader;
    return uniform(seed, promptOf(request), model, role, purpose);
  }
}

/** Where the data do not say, right answers share a group and wrong ones do not. */
function conclusionOf({ conclusion, quality, model }: VirtualAnswer): string {
  if (conclusion !== undefined) return `says ${conclusion}`;
  return isRight(quality) ? 'right' : `only ${model}`;
}

/** A number in 0..1 that depends only on its arguments. */
function uniform(seed: number, ...words: string[]): number {
  let hash = mixBits(seed + 1);
  for (const word of words) {
    for (let at = 0; at < word.length; at++) hash = Math.imul(hash ^ word.charCodeAt(at), 0x01000193);
    hash = mixBits(hash);
  }
  return (hash >>> 0) / 2 ** 32;
}
