// Finds the decision that a caller's feedback is about.
import { digest } from '../state/digest';
import type { Feedback } from '../values/decision';
import { Refusal } from '../values/refusal';
import type { Policy } from './policy';
import { unknownDecision } from './seals';
import type { Services } from './services';

const replyNote = ({ prefix }: Policy, replyId: string): string => `${prefix}reply:${digest(replyId, 24)}`;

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
  { seals, clock, notes }: Services,
): Promise<void> {
  const quality = 'good' in feedback ? Number(feedback.good) : feedback.quality;
  if (!(quality >= 0 && quality <= 1))
    throw new Refusal('invalid_request', 'quality must be a number from 0 to 1', { param: 'quality' });
  const id = (await notes.find([replyNote(policy, named)])) ?? named;
  const ticket = await seals.open(id, policy.prefix);
  const { feedbackWindow } = policy.spec.learning;
  if (clock.wall() - ticket.issuedAt > policy.feedbackWindowMs)
    throw unknownDecision(`that decision is older than learning.feedbackWindow (${feedbackWindow})`);
  const target = policy.targetOf(ticket.backend);
  if (!target) throw unknownDecision('the backend of that decision has left the policy, or serves another model now');
  await policy.quality.feedback({ id, ticket, target }, quality, 'good' in feedback ? 'thumb' : 'score');
  policy.rollout?.figuresOf(ticket)?.graded(ticket.serial, quality);
}
