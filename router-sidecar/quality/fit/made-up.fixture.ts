// Made-up prompts of plainly different kinds, and a sample of them.
import { lexicalFeatures } from '../../../predictors/encoders/lexical/lexical-encoder';
import { type Random, seededRandom } from '../../../predictors/numerics/random';
import { sketchOf } from '../../../predictors/taught/sketch';
import type { GradedAnswer, SampleRow } from '../sample/row';
import type { Goal } from './fitted-policy';

const WORDS = {
  easy: 'hello thanks name colour capital simple what cat dog day tree sun'.split(' '),
  hard: 'prove integral theorem derive eigenvalue manifold bound lemma convex tensor prime limit'.split(' '),
  legal: 'tort clause estoppel statute lien counsel appeal breach waiver decree bail writ'.split(' '),
};

export type Kind = keyof typeof WORDS;

export function promptOf(kind: Kind, random: Random): string {
  return Array.from({ length: 10 }, () => WORDS[kind][Math.floor(random() * WORDS[kind].length)]).join(' ');
}

export const kindOf = (prompt: string) =>
  (Object.keys(WORDS) as Kind[]).find((kind) => WORDS[kind].includes(prompt.split(' ')[0]))!;

const priced = (usd: number) => ({ inputPerMillionTokens: usd, outputPerMillionTokens: usd });

export const GOAL: Goal = {
  backends: [
    { key: 'large', price: priced(10) },
    { key: 'small', price: priced(0.5) },
  ],
  reference: 'large',
  relative: 0.97,
  judgePrice: priced(1),
  judge: 'judge',
  trustsJudge: false,
  minimum: 0.5,
  workloads: [],
  mayOverflow: false,
};

/** Easy and hard prompts in turn. By default the small backend agrees on the easy ones, and is graded 0 on the hard. */
export function rowsOf(
  count: number,
  smallOn = (at: number): Omit<GradedAnswer, 'outputTokens'> => ({ quality: 1 - (at % 2), same: at % 2 === 0 }),
): SampleRow[] {
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, at) => ({
    at,
    sketch: sketchOf(lexicalFeatures(promptOf(at % 2 ? 'hard' : 'easy', random))),
    inputTokens: 200,
    served: 'large',
    graded: { large: { quality: 1, outputTokens: 200, same: true }, small: { ...smallOn(at), outputTokens: 200 } },
    judge: 'judge',
  }));
}
