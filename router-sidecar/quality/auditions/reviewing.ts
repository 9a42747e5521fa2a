// Sends a few of the judge's comparisons on to a model or to people.
import type { Trouble } from '../../values/status';
import type { QualityHost } from '../host';
import type { Grade } from '../judge/read-verdict';
import { taskOf } from '../judge/task';
import type { DrawnPair, ReviewGrades } from '../sample/review';
import { relationOf, type SampleRow } from '../sample/row';
import { askGrader, type Audition, mayGrade, type Performance } from './audition';
import { drawForReview, modelShare } from './review-draw';

/** A model prefers one answer when it grades it this much higher. */
const CLEAR_GAP = 0.15;
const CONTROL_SHARE = 0.5;
const REPORTED_FAILURES = 5;

export interface DrawnReview {
  pair: DrawnPair;
  answer: Performance;
  isForModel: boolean;
}

export class Reviewing {
  #failures = 0;

  constructor(private readonly host: QualityHost) {}

  get trouble(): Trouble | undefined {
    const message =
      "The reviewer's calls fail, its replies hold no grades, or the routes keep these prompts from it. Check the backend that learning.review names.";
    return this.#failures >= REPORTED_FAILURES ? { type: 'Learning', reason: 'ReviewerFailing', message } : undefined;
  }

  /** The first of the answers is the reference's. */
  draw(audition: Audition, row: SampleRow, [reference, ...answers]: Performance[]): DrawnReview | undefined {
    const { plan, teaching, served, id } = audition;
    const { goal, forecaster, reviewer, reviewQueue } = teaching;
    const { reviews, controls } = forecaster.fittedPolicy ?? {};
    if (!reviews || !(reviewer || reviewQueue) || (controls && controls.verdict !== 'Passing')) return undefined;
    const { quality, costUsd, workload } = plan.forecasts;
    const price = forecaster.usdPerQuality(0.5, workload);
    const meritOf = ({ backend }: Performance): number =>
      backend === served.backend ? Number.MAX_VALUE : price * quality[backend.index] - costUsd[backend.index];
    const pairs = answers
      .filter(
        ({ text, toolCalls }) =>
          text !== reference.text || JSON.stringify(toolCalls) !== JSON.stringify(reference.toolCalls),
      )
      .sort((first, second) => meritOf(second) - meritOf(first))
      .map((answer) => ({
        answer,
        relation: relationOf(row.graded[answer.backend.stateKey], row.graded[goal.reference]),
        isServed: answer.backend === served.backend,
      }));
    const drawn = drawForReview(pairs, reviews, this.host.random);
    const isForModel = reviewer !== undefined && this.host.random() < modelShare(reviews, teaching.trainer.newRows);
    if (!drawn || !(isForModel || reviewQueue)) return undefined;
    const {
      pair: { answer, relation },
      chance,
    } = drawn;
    const pair = {
      row: id,
      backend: answer.backend.stateKey,
      reference: goal.reference,
      judge: goal.judge!,
      relation,
      chance,
    };
    return { pair, answer, isForModel };
  }

  async send(
    { pair, answer, isForModel }: DrawnReview,
    reference: Performance,
    { plan, teaching }: Audition,
  ): Promise<void> {
    const { host } = this;
    const [shown, shownReference] = [answer, reference].map(({ text, toolCalls }) => ({ text, toolCalls }));
    await teaching.reviewQueue?.offer(pair, taskOf(plan.request), shown, shownReference);
    if (!isForModel) return;
    if (!mayGrade(plan, teaching.reviewer!)) return void this.#failures++;
    const wantsControl = !teaching.goal.review?.trustsModel && host.random() < CONTROL_SHARE;
    const verdict = await askGrader(teaching.reviewer!, [reference, answer], wantsControl, { plan, teaching, host });
    if (verdict === 'no_room') return;
    if (typeof verdict === 'string') return void this.#failures++;
    this.#failures = 0;
    const [first, second] = verdict.grades;
    const agree = pair.relation === 'same' && first.group === second.group;
    const onControl = verdict.control && preferenceOf(verdict.control, first);
    const control = onControl && onControl.referenceQuality - onControl.quality;
    await teaching.addReview(pair, { ...preferenceOf(agree ? first : second, first), control }, 'Model');
  }
}

/** A model's grades, as one of the four choices that a person has. Models use only a part of the scale. */
function preferenceOf({ quality }: Grade, reference: Grade): ReviewGrades {
  const gap = quality - reference.quality;
  if (Math.abs(gap) >= CLEAR_GAP) return { quality: Number(gap > 0), referenceQuality: Number(gap < 0) };
  const both = Number(quality + reference.quality >= 1);
  return { quality: both, referenceQuality: both };
}
