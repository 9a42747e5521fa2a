// Made-up traffic of plainly easy and plainly hard prompts, and the least machinery that teaches a guide from it.
import { costUsd } from '../../../crds/price';
import { lexicalFeatures } from '../../../predictors/encoders/lexical/lexical-encoder';
import { type Random, seededRandom } from '../../../predictors/numerics/random';
import { argmax, mean } from '../../../predictors/numerics/vectors';
import { sketchOf } from '../../../predictors/taught/sketch';
import { Forecaster } from './forecaster';
import type { Goal, FittedPolicy, SampleRow, FittedBackend, TrainingInput } from './fitted-policy';
import { DriftDetector } from './drift-detector';
import { train } from './train';

const WORDS = {
  easy: 'hello thanks name colour capital simple what cat dog day tree sun'.split(' '),
  hard: 'prove integral theorem derive eigenvalue manifold bound lemma convex tensor prime limit'.split(' '),
  legal: 'tort clause estoppel statute lien counsel appeal breach waiver decree bail writ'.split(' '),
};
const TOKENS = 200;

export type Kind = keyof typeof WORDS;

export interface Pupil {
  price: number;
  /** The chance of a right answer, by kind of prompt. Hard stands for any kind that is left out. */
  skill: Partial<Record<Kind, number>> & { hard: number };
  /** What a trained model says of it. */
  trained?: Pupil['skill'];
  /** It is never graded, as when a filter keeps prompts from it. */
  absent?: boolean;
}

export const LARGE: Pupil = { price: 10, skill: { hard: 1 } };
export const SMALL: Pupil = { price: 0.5, skill: { easy: 1, hard: 0 } };

export function promptOf(kind: Kind, random: Random): string {
  return Array.from({ length: 10 }, () => WORDS[kind][Math.floor(random() * WORDS[kind].length)]).join(' ');
}

export class Classroom {
  readonly rows: SampleRow[] = [];
  readonly fittedPolicies: FittedPolicy[] = [];
  requests = 0;
  kinds: Kind[] = ['easy', 'hard'];
  feedback: TrainingInput['feedback'];
  /** Without one, only the rows show a change, as when it reaches other routers than the one that fits. */
  driftDetector: DriftDetector | undefined = new DriftDetector();
  readonly #random = seededRandom(1);
  #trained = 0;

  /** The first is the reference, and the judge. */
  constructor(public pupils: Record<string, Pupil>) {}

  get goal(): Goal {
    const backends = Object.entries(this.pupils).map(([key, { price }]) => ({
      key,
      price: { inputPerMillionTokens: price, outputPerMillionTokens: price },
    }));
    return { backends, reference: backends[0].key, relative: 0.97, judgePrice: backends[0].price };
  }

  get fittedPolicy(): FittedPolicy {
    return this.fittedPolicies.at(-1)!;
  }

  summary(name: string): FittedBackend {
    return this.fittedPolicy.summaries.find(({ key }) => key === name)!;
  }

  train(hasDrifted = false): Forecaster {
    const { goal, rows, requests, feedback } = this;
    this.fittedPolicies.push(
      train({ goal, rows, requests, feedback, hasDrifted, previous: this.fittedPolicies.at(-1) }),
    );
    this.#trained = rows.length;
    return new Forecaster(goal, this.fittedPolicy);
  }

  /** Gives the answers' expected quality, each backend's share, and the number of auditions. */
  send(count: number): { quality: number; shares: Record<string, number>; auditions: number } {
    const [random, { backends }, pupils, before] = [
      this.#random,
      this.goal,
      Object.values(this.pupils),
      this.rows.length,
    ];
    const shares = Object.fromEntries(backends.map(({ key }) => [key, 0]));
    let forecaster = new Forecaster(this.goal, this.fittedPolicies.at(-1));
    const qualities = Array.from({ length: count }, () => {
      if (forecaster.isTrainingDue(this.rows.length - this.#trained, ++this.requests)) forecaster = this.train();
      const kind = this.kinds[Math.floor(random() * this.kinds.length)];
      const chanceOf = (skill: Pupil['skill']): number => skill[kind] ?? skill.hard;
      const features = lexicalFeatures(promptOf(kind, random));
      const design = forecaster.fittedPolicy?.fit?.signals;
      if (design && this.driftDetector?.noticesDrift(features, design, 1000 * this.requests))
        forecaster = this.train(true);
      const priors = pupils.map(({ trained }) => trained && { quality: chanceOf(trained), outputTokens: TOKENS });
      const [advice, price] = [forecaster.advise(features, TOKENS, priors), forecaster.usdPerQuality(random())];
      const chosen = argmax(
        backends.map((backend, at) =>
          advice.serves[at]
            ? price * advice.quality[at] - costUsd(backend.price, TOKENS, advice.outputTokens[at])
            : -Infinity,
        ),
      );
      shares[backends[chosen].key] += 1 / count;
      if (random() < forecaster.auditionShare(this.rows.length - this.#trained)) {
        const cast = [...new Set([chosen, ...forecaster.contenders(random)])].filter((at) => !pupils[at].absent);
        const gradeOf = (at: number) => ({
          quality: Number(random() < chanceOf(pupils[at].skill)),
          outputTokens: TOKENS,
        });
        this.rows.push({
          at: this.requests,
          sketch: sketchOf(features),
          inputTokens: TOKENS,
          served: backends[chosen].key,
          graded: Object.fromEntries(cast.map((at) => [backends[at].key, gradeOf(at)])),
          prior: Object.fromEntries(priors.flatMap((prior, at) => (prior ? [[backends[at].key, prior]] : []))),
        });
      }
      return chanceOf(pupils[chosen].skill);
    });
    return { quality: mean(qualities), shares, auditions: this.rows.length - before };
  }
}
