// What reviews say that each kind of verdict loses. Losses are shares of the reference's average quality, so a wrong
// answer where the reference's is right loses a little more than 1.
import { clamp } from '../../../predictors/numerics/vectors';
import type { Relation, Review } from '../sample/review';
import { beyondChance, Moments } from './statistics';

export const DIFFERING = ['worse', 'tied', 'better'] as const;

export type Differing = (typeof DIFFERING)[number];

/** A starting value counts as this many reviews. */
const START_WEIGHT = 5;
/** A model errs on the same prompts as the judge, so its reviews move a loss only this part of the way. */
const MODEL_TRUST = 0.67;
/** A model earns all of that trust if it prefers the reference's answer to a control this much more often than the reverse. */
const USUAL_SKILL = { value: 0.2, weight: 10 };
/** A backend's own reviews outweigh those of all backends once it has this many. */
const OWN_WEIGHT = 25;
/** The part of the caution that a backend keeps when only other backends have been reviewed. */
const UNREVIEWED_CAUTION = 0.25;
const USUAL_LEVEL = { value: 0.75, weight: 30 };
/** Of one review: of answers that differ, and of answers that the judge found the same. */
const USUAL_VARIANCE = { differing: 0.6, same: 0.05, weight: 5 };
/** A few losses among agreeing answers are what the controls foretell. More than that, by this many standard errors, count. */
const SAME_ERRORS = 2;

export interface Loss {
  value: number;
  /** The standard error that the reviews leave. */
  error: number;
  /** The part of it that still rests on the starting value. */
  unchecked: number;
}

/** The reviews of one judge's verdicts. People's come on top of a model's. */
export class ReviewedLosses {
  readonly #model: Record<Relation, Moments> = byRelation();
  readonly #people: Record<Relation, Moments> = byRelation();
  readonly #reviews: { backend: string; relation: Relation; loss: number; isTrusted: boolean }[];

  readonly #modelTrust: number;

  constructor(reviews: Review[], trustsModel: boolean) {
    const skill = new Moments();
    for (const { control } of reviews) if (control !== undefined) skill.add(control);
    this.#modelTrust =
      MODEL_TRUST * clamp(skill.mean(USUAL_SKILL.value, USUAL_SKILL.weight) / USUAL_SKILL.value, 0, 1) ** 2;
    const level = new Moments();
    const usualWeight = reviews.reduce((sum, { chance }) => sum + 1 / chance / reviews.length, 0);
    for (const { referenceQuality, chance } of reviews) level.add(referenceQuality, 1 / chance / usualWeight);
    const unit = level.mean(USUAL_LEVEL.value, USUAL_LEVEL.weight);
    this.#reviews = reviews.map(({ backend, relation, source, quality, referenceQuality }) => ({
      backend,
      relation,
      loss: (referenceQuality - quality) / unit,
      isTrusted: trustsModel || source === 'Person',
    }));
    for (const { relation, loss, isTrusted } of this.#reviews)
      (isTrusted ? this.#people : this.#model)[relation].add(loss);
  }

  /** Over all backends. */
  pooled(relation: Differing, start: number): Loss {
    const [model, people] = [this.#model[relation], this.#people[relation]];
    const modelPart = (this.#modelTrust * model.count) / (model.count + START_WEIGHT);
    const peoplePart = people.count / (people.count + START_WEIGHT * (1 + 3 * modelPart));
    const afterModel = start + modelPart * (model.mean() - start);
    const errorOf = (moments: Moments): number =>
      Math.sqrt(moments.variance(USUAL_VARIANCE.differing, USUAL_VARIANCE.weight) / Math.max(1, moments.count));
    return {
      value: afterModel + peoplePart * (people.mean() - afterModel),
      error: Math.hypot(peoplePart * errorOf(people), (1 - peoplePart) * modelPart * errorOf(model)),
      unchecked: (1 - peoplePart) * (1 - modelPart),
    };
  }

  /** What one backend's differing answers lose beyond the pooled values. `caution` is what reviews took off those. */
  ownExcess(key: string, caution: number): number {
    const [own, all] = [new Moments(), new Moments()];
    for (const { backend, relation, loss, isTrusted } of this.#reviews) {
      if (relation === 'same') continue;
      const surprise = loss - (isTrusted ? this.#people : this.#model)[relation].mean();
      const weight = isTrusted ? 1 : this.#modelTrust;
      all.add(surprise, weight);
      if (backend === key) own.add(surprise, weight);
    }
    const othersPart = all.count > 0 ? 1 - own.count / all.count : 0;
    return own.mean(UNREVIEWED_CAUTION * Math.max(0, caution) * othersPart, OWN_WEIGHT);
  }

  /** What answers that the judge finds the same lose beyond `foretold`, and the number of reviews behind that. */
  sameExcess(foretold: number): { value: number; count: number } {
    const [model, people] = [this.#model.same, this.#people.same];
    const excessOf = (moments: Moments): number => {
      const error = Math.sqrt(moments.variance(USUAL_VARIANCE.same, USUAL_VARIANCE.weight) / moments.count);
      return Math.max(0, beyondChance(moments.mean() - foretold, error, SAME_ERRORS));
    };
    return { value: Math.max(excessOf(model), excessOf(people)), count: people.count + model.count / 2 };
  }
}

export function byRelation(): Record<Relation, Moments> {
  return { same: new Moments(), worse: new Moments(), tied: new Moments(), better: new Moments() };
}
