// Grades, from callers and from the judge. An answer counts once, and the caller has the last word.
import { messageOf } from '../../../errors/input-error';
import type { Backend } from '../../backends/backend';
import { digest } from '../../state/digest';
import type { Act } from '../../state/once';
import type { Outcome } from '../../values/decision';
import type { CoreObserver, Grade } from '../../values/observer';
import { Refusal } from '../../values/refusal';
import { COUNTS_TOWARD_FLOOR, JUDGED, TEACHES, type Ticket } from '../../values/ticket';
import type { Plan } from '../../routing/plan';
import type { Policy } from '../../routing/policy';
import type { Feedback } from '../../routing/routing-core';
import { unknownDecision } from '../../routing/seals';
import type { Services } from '../../routing/services';
import { sampleKey } from '../self-teaching';

const replyNote = ({ prefix }: Policy, replyId: string): string => `${prefix}reply:${digest(replyId, 24)}`;

/** Lets feedback name a decision by the id of its reply, if the policy asks for that. */
export function nameReply(
  replyId: string,
  decision: { id: string },
  policy: Policy,
  services: Services,
): Promise<void> | undefined {
  if (!policy.spec.learning.feedbackByReplyId) return undefined;
  return redirectFeedback([replyId], decision.id, policy, services);
}

/** Feedback that gives one of these names is about the decision `id`. */
export function redirectFeedback(names: string[], id: string, policy: Policy, { notes }: Services): Promise<void> {
  return notes.put(
    names.map((name) => replyNote(policy, name)),
    id,
    policy.feedbackWindowMs,
  );
}

export async function acceptFeedback(
  named: string,
  feedback: Feedback,
  policy: Policy,
  services: Services,
): Promise<void> {
  const { seals, clock, once, observer } = services;
  const quality = 'good' in feedback ? Number(feedback.good) : feedback.quality;
  if (!(quality >= 0 && quality <= 1))
    throw new Refusal('invalid_request', 'quality must be a number from 0 to 1', { param: 'quality' });
  const id = (await services.notes.find([replyNote(policy, named)])) ?? named;
  const ticket = await seals.open(id, policy.prefix);
  const { feedbackWindow } = policy.spec.learning;
  if (clock.wall() - ticket.issuedAt > policy.feedbackWindowMs)
    throw unknownDecision(`that decision is older than learning.feedbackWindow (${feedbackWindow})`);
  const target = policy.targetOf(ticket.backend);
  if (!target) throw unknownDecision('the backend of that decision has left the policy, or serves another model now');
  if (!(await once.claim(actOf('graded', ticket, policy))))
    throw new Refusal('duplicate_feedback', 'that decision has had its feedback', { param: 'decision' });

  const counted = ticket.flags & JUDGED ? await once.replace(actOf('counted', ticket, policy)) : undefined;
  if (ticket.flags & JUDGED) await compare('caller', quality, ticket, policy, services);
  if (ticket.flags & COUNTS_TOWARD_FLOOR)
    policy.teaching?.tallies.heard(sampleKey(target.config), quality - ticket.quality);
  const source = 'good' in feedback ? 'thumb' : 'score';
  applyGrade({ id, quality, source, replaces: counted?.standIn }, ticket, target, policy, observer);
}

export interface Answered {
  id: string;
  ticket: Ticket;
  plan: Plan;
  target: Backend;
  outcome: Outcome;
}

/** Has the judge grade an answer: beside its rivals' if the policy holds auditions, and otherwise alone. */
export async function judgeAnswer({ id, ticket, plan, target, outcome }: Answered, services: Services): Promise<void> {
  const { policy } = plan;
  const quality = await (policy.teaching
    ? services.auditions.hold(plan, policy.teaching, target, outcome)
    : gradeAlone(plan, outcome.answer, services));
  if (quality === undefined) return;
  void compare('judge', quality, ticket, policy, services);
  if (await services.once.standIn(actOf('counted', ticket, policy), quality))
    applyGrade({ id, quality, source: 'judge' }, ticket, target, policy, services.observer);
}

async function gradeAlone(
  { request, policy }: Plan,
  answer: string | undefined,
  services: Services,
): Promise<number | undefined> {
  const { judge } = services;
  const name = policy.spec.learning.judge?.backend;
  if (!judge?.hasRoom || !name || !answer) return undefined;
  try {
    return await judge.grade(name, request.turns.length > 0 ? request.turns : request.text, answer);
  } catch (error) {
    // An upstream error may quote the prompt, so only the kind of refusal is passed on.
    const cause = error instanceof Refusal ? error.code : messageOf(error);
    return void services.warn('the judge did not grade an answer', { judge: name, error: cause });
  }
}

/** Whichever of the two grades comes second finds the first, and counts whether they agree. */
async function compare(
  by: 'judge' | 'caller',
  quality: number,
  ticket: Ticket,
  policy: Policy,
  { notes }: Services,
): Promise<void> {
  if (!policy.teaching) return;
  const noteOf = (grader: string): string[] => [`${policy.prefix}${grader}-grade:${ticket.router}:${ticket.serial}`];
  const [other] = await Promise.all([
    notes.find(noteOf(by === 'judge' ? 'caller' : 'judge')),
    notes.put(noteOf(by), String(quality), policy.feedbackWindowMs),
  ]);
  if (other !== undefined) policy.teaching.tallies.compared(quality, Number(other));
}

function actOf(kind: string, { router, serial }: Ticket, { prefix, feedbackWindowMs }: Policy): Act {
  return { series: `${prefix}${kind}:${router}`, serial, ttlMs: feedbackWindowMs };
}

/** Folds a measured quality into the fleet's average, the objective and the backend's model. */
function applyGrade(
  grade: Pick<Grade, 'id' | 'quality' | 'source' | 'replaces'>,
  ticket: Ticket,
  { index, config }: Backend,
  { learner, traffic, objective, thumbs, spec }: Policy,
  observer: CoreObserver,
): void {
  const { quality, replaces } = grade;
  if (ticket.flags & COUNTS_TOWARD_FLOOR) {
    traffic.graded(quality, replaces);
    if (!spec.shadow) objective.graded?.(replaces ?? ticket.quality, quality);
  }
  if (ticket.flags & TEACHES && ticket.space === learner.space && spec.learning.enabled) {
    const surprise = quality - ticket.quality;
    if (replaces !== undefined) learner.quality.revise(index, ticket.inputs, quality - replaces);
    else learner.quality.learn(index, ticket.inputs, quality - ticket.baseQuality, surprise);
    if (replaces === undefined && objective.outOfReach) learner.quality.doubtNeglected(index);
    if (grade.source === 'thumb') thumbs?.learn(ticket.inputs, index, surprise);
  }
  observer.graded?.({ ...grade, backend: config.name, model: config.model, predictedQuality: ticket.quality });
}
