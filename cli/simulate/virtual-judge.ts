// A simulated judge. It knows each answer's recorded grade, and gives it away only in a reply that is paid for.
import type { Random } from '../../predictors/numerics/random';
import { JUDGE_TOKENS } from '../../router-sidecar/quality/fit/evidence';
import type { Usage } from '../../router-sidecar/values/decision';

/** For the one grade that a judge gives without auditions. */
const SCORE_TOKENS = 5;

export interface JudgeFaults {
  /** The share of grades that are flipped. */
  error: number;
  /** On this share of the prompts that its own model got wrong, it takes its own answer for right, and right ones for wrong. */
  bias: number;
}

export interface VirtualAnswer {
  /** The position of the caller's request in the run. */
  request: number;
  model: string;
  quality: number;
  usage: Usage;
}

export interface Judgement {
  request: number;
  reply: string;
  usage: Usage;
}

export class VirtualJudge {
  /** An answer's text is its position here, so no two are identical, and none is graded for free. */
  readonly #answers: VirtualAnswer[] = [];

  constructor(
    private readonly faults: JudgeFaults,
    private readonly random: Random,
    /** The grade of the judge's own model on a request, if it is recorded. */
    private readonly own: { model: string | undefined; qualityOn(request: number): number | undefined },
  ) {}

  textOf(answer: VirtualAnswer): string {
    return `#${this.#answers.push(answer) - 1}`;
  }

  /** Reads the routers' own question, which holds either one answer or several side by side. */
  judge(body: Record<string, unknown>): Judgement {
    const { content } = (body.messages as { content: string }[]).at(-1)!;
    const material = JSON.parse(content) as { answer: string; answers?: { id: string; text: string }[] };
    const shown = material.answers ?? [{ id: '', text: material.answer }];
    const answers = shown.map(({ text }) => this.#answers[Number(text.slice(1))]);
    const scores = this.#grade(answers).map((grade) => Number((10 * grade).toFixed(3)));
    const { instructions, longestText, perGrade } = JUDGE_TOKENS;
    const texts = [answers[0].usage.inputTokens, ...answers.map(({ usage }) => usage.outputTokens)];
    const inputTokens = texts.reduce((sum, tokens) => sum + Math.min(tokens, longestText), instructions);
    const reply = material.answers
      ? JSON.stringify(Object.fromEntries(shown.map(({ id }, at) => [id, scores[at]])))
      : `Score: ${scores[0]}`;
    const outputTokens = material.answers ? perGrade * answers.length : SCORE_TOKENS;
    return { request: answers[0].request, reply, usage: { inputTokens, outputTokens } };
  }

  #grade(answers: VirtualAnswer[]): number[] {
    const { faults, random, own } = this;
    const isRight = (quality: number | undefined): boolean => (quality ?? 1) >= 0.5;
    const ownQuality = answers.find(({ model }) => model === own.model)?.quality ?? own.qualityOn(answers[0].request);
    const insists = !isRight(ownQuality) && random() < faults.bias;
    return answers.map(({ model, quality }) => {
      const biased = model === own.model ? 1 : Math.min(quality, 1 - quality);
      const grade = insists ? biased : quality;
      return random() < faults.error ? 1 - grade : grade;
    });
  }
}
