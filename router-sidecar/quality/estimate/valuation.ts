// What each graded answer is worth beside the reference's. Judges pass many wrong answers, so a grade is not taken at
// its word: an answer that differs from the reference's is a likely loss, until reviews show otherwise.
import { clamp, mean } from '../../../predictors/numerics/vectors';
import type { Goal, Uncertainty } from '../fit/fitted-policy';
import { type Relation, RELATIONS, type Review } from '../sample/review';
import { relationOf, type SampleRow } from '../sample/row';
import { type JudgeRecord, judgeRecordOf } from './controls';
import { byRelation, DIFFERING, type Differing, type Loss, ReviewedLosses } from './reviewed-losses';
import { errorsFor, Moments } from './statistics';

/** Losses, as shares of the reference's average quality: before any review, and the most that is believable. */
const LOSSES: Record<Differing, { start: number; most: number }> = {
  worse: { start: 1, most: 1.15 },
  tied: { start: 0.7, most: 0.9 },
  better: { start: 0.3, most: 0.5 },
};
/** A backend's ties are taken to be like any answers, until it has about this many. */
const TIES_WEIGHT = 5;
/** Judges understate the gap between two backends, so the least believable loss is most of the judge's own gap. */
const LEAST_OF_GAP = 0.8;
/** What agreeing answers may lose to mistakes that are subtler than the controls. It halves with this many reviews. */
const SUBTLE_LOSS = { share: 0.012, reviews: 60 };
/** The part of a model's correction that may be owed to its own leniency. */
const MODEL_DOUBT = 0.25;
/** Of one answer's true loss, when it differs from the reference's. */
const DIFFERING_VARIANCE = 0.9;
/** A judge that grades everything low would leave no room to count a loss, so its grades are lifted to this average. */
const LEAST_LEVEL = 0.5;
/** The part of a starting value that reviews leave: at least, and usually. */
const LEFT_BY_REVIEWS = { least: 0.15, usual: 0.6 };
/** Grades of format 1 are believed, up to this doubt, until about this many grouped answers of their kind correct them. */
const EARLIER_GRADES = { doubt: 0.2, weight: 3 };

/** One backend's answers. */
export interface BackendValues {
  /** In grades. Absent when the judge's grades are taken as they are. */
  losses?: Record<Relation, number>;
  /** Multiples of its average loss: with no reviews; by the judge's own grades; and as more reviews may find it. */
  scales: { unreviewed: number; likely: number; hoped: number };
  valueOf(row: SampleRow): number;
  /** What is not known about the judge, for its answers in these rows. */
  uncertaintyOn(rows: SampleRow[]): Uncertainty;
}

export class Valuation {
  /** Undefined when the judge's grades are taken as they are. */
  readonly judge: JudgeRecord | undefined;
  /** The reference's average grade. */
  readonly level: number;
  readonly #lift: number;
  readonly #reviewed: ReviewedLosses;
  readonly #backends = new Map<string, BackendValues>();

  constructor(
    private readonly rows: SampleRow[],
    reviews: Review[],
    private readonly goal: Goal,
  ) {
    const level = mean(rows.map(({ graded }) => graded[goal.reference].quality)) || 0;
    this.judge = goal.trustsJudge ? undefined : judgeRecordOf(rows, goal.reference);
    this.#lift = goal.trustsJudge ? 0 : Math.max(0, LEAST_LEVEL - level);
    this.level = level + this.#lift;
    this.#reviewed = new ReviewedLosses(reviews, goal.review?.trustsModel ?? false);
  }

  /** The worth of a graded answer, on the scale of grades. */
  valueOf(row: SampleRow, key: string): number {
    const level = row.graded[this.goal.reference].quality + this.#lift;
    return key === this.goal.reference ? level : level + this.of(key).valueOf(row);
  }

  of(key: string): BackendValues {
    let values = this.#backends.get(key);
    if (!values) this.#backends.set(key, (values = this.#valuesOf(key)));
    return values;
  }

  #valuesOf(key: string): BackendValues {
    const { judge, goal } = this;
    const level = this.level || 1;
    const gaps = this.#gapsOn(this.rows, key);
    const shares = sharesOf(gaps);
    const gapOf = (relation: Relation): number => gaps[relation].mean() / level;
    const stakes = { worse: 1, tied: this.#stakeInTies(key), better: 1 };
    const startOf = (relation: Differing): number =>
      judge ? Math.max(stakes[relation] * LOSSES[relation].start, gapOf(relation)) : gapOf(relation);
    const differing = (value: (relation: Differing) => number): number =>
      DIFFERING.reduce((sum, relation) => sum + shares[relation] * value(relation), 0);

    const [worse, tied, better] = DIFFERING.map((relation) => this.#reviewed.pooled(relation, startOf(relation)));
    const pooled = { worse, tied, better };
    const differs = Math.max(1e-9, 1 - shares.same);
    const caution = differing((relation) => startOf(relation) - pooled[relation].value) / differs;
    const excess = this.#reviewed.ownExcess(key, caution);
    // For each difference that the judge saw, it missed some. Their loss is counted on those that it saw.
    const missed = judge ? Math.min(judge.merges / (1 - judge.merges), shares.same / differs) : 0;
    const lossOf = (relation: Differing): number => (pooled[relation].value + excess) * (1 + missed);
    const same = this.#reviewed.sameExcess((differing(lossOf) * missed) / (1 + missed) / Math.max(0.1, shares.same));
    const isBlind = judge !== undefined && judge.controls.verdict !== 'Passing';
    const losses = {
      same: level * (isBlind ? lossOf('tied') : same.value),
      worse: level * lossOf('worse'),
      tied: level * lossOf('tied'),
      better: level * lossOf('better'),
    };

    const checkedValue = (row: SampleRow): number => {
      const [answer, reference] = [row.graded[key], row.graded[goal.reference]];
      const relation = relationOf(answer, reference);
      if (judge) return -losses[relation];
      return answer.quality - reference.quality - losses[relation] + (answer.same ? 0 : level * gapOf(relation));
    };
    const earlier = new EarlierGrades(this.rows, key, goal.reference, checkedValue);
    const loss = differing(lossOf) + (shares.same * losses.same) / level;
    const start = differing(startOf) * (1 + missed);
    const unchecked = differing((relation) => pooled[relation].unchecked * startOf(relation)) * (1 + missed);
    const gap = RELATIONS.reduce((sum, relation) => sum + shares[relation] * gaps[relation].mean(), 0);
    const left = judge?.wrongGap ? clamp(gap / judge.wrongGap / start, LEFT_BY_REVIEWS.least, 1) : 1;
    const scaleIf = (kept: number): number => clamp(1 - ((1 - kept) * unchecked) / loss, LEFT_BY_REVIEWS.least, 1);
    return {
      losses: judge && losses,
      scales:
        judge && loss > 0 && start > 0
          ? { unreviewed: start / loss, likely: scaleIf(left), hoped: scaleIf(Math.min(left, LEFT_BY_REVIEWS.usual)) }
          : { unreviewed: 1, likely: 1, hoped: 1 },
      valueOf: (row) => (row.graded[key].same === undefined ? earlier.valueOf(row) : checkedValue(row)),
      uncertaintyOn: (rows) => {
        const served = sharesOf(this.#gapsOn(rows, key), shares);
        const { error, spread, below, above } = uncertaintyOf(served, pooled, same.count, startOf, gapOf);
        if (!judge) return { error: level * error, spread: 0, below: 0, above: 0 };
        const blind = isBlind ? served.same * LOSSES.tied.start : 0;
        return {
          error: level * error * (1 + missed),
          spread: level * spread,
          below: level * below + earlier.doubt,
          above: level * (above * (1 + missed) + blind) + earlier.doubt / 2,
        };
      },
    };
  }

  /**
   * Less is at stake where the judge ties two answers by failing both. A judge that grades at random fails the reference
   * no more often there than elsewhere, and so earns nothing by this.
   */
  #stakeInTies(key: string): number {
    const grades = new Moments();
    for (const { graded } of this.rows) {
      const [answer, reference] = [graded[key], graded[this.goal.reference]];
      if (answer?.same === false && relationOf(answer, reference) === 'tied')
        grades.add(reference.quality + this.#lift);
    }
    return this.level > 0 ? Math.min(1, grades.mean(this.level, TIES_WEIGHT) / this.level) : 1;
  }

  /** The reference's grade less the backend's, for the answers that were grouped. */
  #gapsOn(rows: SampleRow[], key: string): Record<Relation, Moments> {
    const gaps = byRelation();
    for (const { graded } of rows) {
      const [answer, reference] = [graded[key], graded[this.goal.reference]];
      if (answer?.same !== undefined) gaps[relationOf(answer, reference)].add(reference.quality - answer.quality);
    }
    return gaps;
  }
}

/** Where answers are few, the shares lean on those of all the backend's answers. */
function sharesOf(
  gaps: Record<Relation, Moments>,
  usual: Record<Relation, number> = { same: 1, worse: 0, tied: 0, better: 0 },
): Record<Relation, number> {
  const total = RELATIONS.reduce((sum, relation) => sum + gaps[relation].count, 1);
  const [same, worse, tied, better] = RELATIONS.map((relation) => (gaps[relation].count + usual[relation]) / total);
  return { same, worse, tied, better };
}

function uncertaintyOf(
  shares: Record<Relation, number>,
  pooled: Record<Differing, Loss>,
  sameReviews: number,
  startOf: (relation: Differing) => number,
  gapOf: (relation: Differing) => number,
): Uncertainty {
  let [squares, below, above] = [0, (shares.same * SUBTLE_LOSS.share) / (1 + sameReviews / SUBTLE_LOSS.reviews), 0];
  for (const relation of DIFFERING) {
    const [start, { value, error, unchecked }] = [startOf(relation), pooled[relation]];
    const worse = Math.max(0, LOSSES[relation].most - start) + MODEL_DOUBT * Math.max(0, start - value);
    squares += (shares[relation] * error) ** 2;
    below += shares[relation] * unchecked * worse;
    above += shares[relation] * unchecked * (start - LEAST_OF_GAP * gapOf(relation));
  }
  return { error: Math.sqrt(squares), spread: Math.sqrt(DIFFERING_VARIANCE * (1 - shares.same)), below, above };
}

/** Rows of format 1 have grades and no groups. Each is valued as the grouped answers with grades like its own are. */
class EarlierGrades {
  readonly doubt: number = 0;
  /** For answers graded below, level with and above the reference's. */
  readonly #corrections = [new Moments(), new Moments(), new Moments()];

  constructor(
    rows: SampleRow[],
    private readonly key: string,
    private readonly reference: string,
    checkedValue: (row: SampleRow) => number,
  ) {
    const graded = rows.filter((row) => row.graded[key]);
    const checked = graded.filter((row) => row.graded[key].same !== undefined);
    if (checked.length === graded.length) return;
    const all = new Moments();
    for (const row of checked) {
      const gain = this.#gainIn(row);
      for (const moments of [all, this.#corrections[1 + Math.sign(gain)]]) moments.add(checkedValue(row) - gain);
    }
    const [part, { doubt, weight }] = [1 - checked.length / graded.length, EARLIER_GRADES];
    const error = Math.sqrt(all.variance(0, weight) / (all.count + weight));
    this.doubt = part * (errorsFor() * error + (doubt * weight) / (all.count + weight));
  }

  valueOf(row: SampleRow): number {
    const gain = this.#gainIn(row);
    return gain + this.#corrections[1 + Math.sign(gain)].mean(0, EARLIER_GRADES.weight);
  }

  #gainIn({ graded }: SampleRow): number {
    return graded[this.key].quality - graded[this.reference].quality;
  }
}
