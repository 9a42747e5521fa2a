// The demo's made-up world: three kinds of prompt, and three simulated models that differ in price and skill.
import { hash } from 'node:crypto';
import type { Random } from '../../predictors/numerics/random';
import { JUDGE_PROFILES } from '../simulate/judge-profile';
import { VirtualAnswers, VirtualJudge } from '../simulate/virtual-judge';
import type { SimulatedModelOptions } from '../simulated-model/options';
import { type SimulatedModel, startSimulatedModel } from '../simulated-model/server';

export const RELATIVE_FLOOR = 0.97;

const pick = (random: Random, ...choices: string[]): string => choices[Math.floor(random() * choices.length)];
const between = (random: Random, low: number, high: number): number => low + Math.floor(random() * (high - low));

interface PromptKind {
  name: string;
  share: number;
  outputTokens: number;
  /** How the simulated models tell the kinds apart. The router is never shown it. */
  sign: RegExp;
  write(random: Random): string;
}

export const PROMPT_KINDS: PromptKind[] = [
  {
    name: 'proofs',
    share: 0.2,
    outputTokens: 300,
    sign: /\b(prove|proof|theorem|derive)\b/i,
    write: (random) =>
      `Prove that ${between(random, 2, 9)}^n + ${between(random, 2, 99)} is ` +
      `${pick(random, 'composite', 'coprime to n', 'a quadratic residue')} for infinitely many integers n, ` +
      `${pick(random, 'by induction', 'by contradiction', 'using modular arithmetic')}, and justify each step.`,
  },
  {
    name: 'code',
    share: 0.3,
    outputTokens: 200,
    sign: /\b(function|code|script|bug)\b/i,
    write: (random) =>
      `Write a ${pick(random, 'Python', 'Go', 'TypeScript', 'Rust')} function that ` +
      `${pick(random, 'sorts', 'merges', 'parses', 'validates')} a list of ` +
      `${pick(random, 'dates', 'orders', 'log lines', 'file names')} and returns the result.`,
  },
  {
    name: 'small talk',
    share: 0.5,
    outputTokens: 200,
    sign: /^/,
    write: (random) =>
      `${pick(random, 'Hi!', 'Hello,', 'Good morning!')} Can you suggest a nice ` +
      `${pick(random, 'film', 'recipe', 'book', 'walk')} for ${pick(random, 'tonight', 'the weekend', 'a rainy day')}?`,
  },
];

/** `skill` is the chance of a good answer to each kind of prompt, in the order above. The last is the reference. */
export const MODELS = [
  { name: 'small', usdPerMillionTokens: 0.2, skill: [0.1, 0.45, 0.95] },
  { name: 'medium', usdPerMillionTokens: 1.5, skill: [0.35, 0.92, 0.96] },
  { name: 'large', usdPerMillionTokens: 10, skill: [0.9, 0.94, 0.97] },
];
export const REFERENCE = MODELS[MODELS.length - 1];
export const JUDGE = { name: 'judge', usdPerMillionTokens: 1, profile: JUDGE_PROFILES.lenient } as const;

/** No two are alike, so none can be learned by heart. */
export function drawPrompt(random: Random, serial: number): { kind: PromptKind; text: string } {
  let draw = random();
  const kind = PROMPT_KINDS.find(({ share }) => (draw -= share) < 0) ?? PROMPT_KINDS[0];
  return { kind, text: `${kind.write(random)} (Ticket ${serial})` };
}

const numberOf = (prompt: string): number => hash('sha256', prompt, 'buffer').readUInt32LE();

/** Each prompt has a hidden difficulty, so one that a strong model gets wrong, a weak one does too. */
export function behaviourOf(
  { skill }: (typeof MODELS)[number],
  prompt: string,
): { quality: number; outputTokens: number } {
  const kind = PROMPT_KINDS.findIndex(({ sign }) => sign.test(prompt));
  const difficulty = numberOf(prompt) / 2 ** 32;
  return { quality: Number(difficulty < skill[kind]), outputTokens: PROMPT_KINDS[kind].outputTokens };
}

/** The models, and then the judge. */
export function startModels(): Promise<SimulatedModel[]> {
  const answers = new VirtualAnswers();
  const models = MODELS.map((model) => ({
    model: model.name,
    behave(prompt: string) {
      const { quality, outputTokens } = behaviourOf(model, prompt);
      const usage = { inputTokens: 0, outputTokens };
      const mark = answers.textOf({ request: numberOf(prompt), model: model.name, quality, usage });
      return { quality, text: `${mark} [quality=${quality}]${' simulated'.repeat(outputTokens - 2)}` };
    },
  }));
  const grader = new VirtualJudge(answers, {
    role: JUDGE.name,
    faults: { profile: JUDGE.profile },
    seed: 1,
    model: JUDGE.name,
    reference: REFERENCE.name,
    promptOf: String,
    ownQualityOn: () => undefined,
  });
  const judge: SimulatedModelOptions = {
    model: JUDGE.name,
    behave(_, body) {
      const { reply, usage } = grader.judge(body);
      return { text: reply, inputTokens: usage.inputTokens };
    },
  };
  return Promise.all([...models, judge].map(startSimulatedModel));
}
