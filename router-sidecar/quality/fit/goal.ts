import { digest } from '../../state/digest';
import type { FittedPolicy, Goal } from './fitted-policy';

export function goalDigest(goal: Goal): string {
  const backends = goal.backends.map(({ key, price, statedPrice = price }) => [key, statedPrice]);
  return digest(JSON.stringify({ ...goal, backends }));
}

/** What was learned against another reference, or from another judge, says nothing for this goal. */
export function fittedFor(goal: Goal, fittedPolicy: FittedPolicy | undefined): FittedPolicy | undefined {
  const isSameJudge = !goal.judge || !fittedPolicy?.judge || fittedPolicy.judge === goal.judge;
  return fittedPolicy?.reference === goal.reference && isSameJudge ? fittedPolicy : undefined;
}
