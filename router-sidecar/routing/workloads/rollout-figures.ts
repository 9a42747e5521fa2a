import type { RecordShape, SharedRecord } from '../../state/shared-record';
import type { Outcome } from '../../values/decision';
import type { Mean, SideStatus } from '../../values/rollout';

/**
 * The turns of a conversation are alike, so an interval that took them for independent would be too narrow. Conversations
 * are dealt into groups, and the interval comes from how the groups differ: the random groups method.
 */
const GROUPS = 20;
const FEWEST_GROUPS = 10;
/** Student's t for 95%, at the fewest groups. It makes the interval 8% too wide when all have data. */
const T_95 = 2.262;

const SUMS = ['requests', 'errors', 'completed', 'usd', 'seconds', 'grades', 'gradeSum'] as const;
type Sum = (typeof SUMS)[number];

/** The number of additions, then each group's sums. */
export const SIDE_SHAPE: RecordShape = { size: 1 + GROUPS * SUMS.length, large: true };

/** What the fleet has seen on one side of a rollout. `conversation` is any whole number that is fixed for each. */
export class SideFigures {
  constructor(private readonly record: SharedRecord) {}

  ended(conversation: number, result: Outcome['result'], usd = 0, seconds = 0): void {
    const answer = result === 'completed' && { completed: 1, usd, seconds };
    this.#add(conversation, { requests: 1, errors: Number(result === 'failed'), ...answer });
  }

  graded(conversation: number, grade: number): void {
    this.#add(conversation, { grades: 1, gradeSum: grade });
  }

  get status(): SideStatus {
    const [requests, completed, grades] = [this.#sums('requests'), this.#sums('completed'), this.#sums('grades')];
    return {
      requests: total(requests),
      errorRate: meanOf(this.#sums('errors'), requests, true),
      costUsd: meanOf(this.#sums('usd'), completed),
      seconds: meanOf(this.#sums('seconds'), completed),
      grades: total(grades),
      feedback: meanOf(this.#sums('gradeSum'), grades, true),
    };
  }

  #add(conversation: number, sums: Partial<Record<Sum, number>>): void {
    const values = new Float64Array(SIDE_SHAPE.size);
    values[0] = 1;
    SUMS.forEach((name, at) => (values[1 + at * GROUPS + (conversation % GROUPS)] = sums[name] ?? 0));
    this.record.add(values);
  }

  #sums(name: Sum): Float64Array {
    const start = 1 + SUMS.indexOf(name) * GROUPS;
    return this.record.values.subarray(start, start + GROUPS);
  }
}

const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

function meanOf(sums: Float64Array, counts: Float64Array, isShare = false): Mean | undefined {
  const count = total(counts);
  if (count === 0) return undefined;
  const value = total(sums) / count;
  const groups = counts.filter(Boolean).length;
  if (groups < FEWEST_GROUPS) return { value };
  const squares = total(sums.map((sum, group) => (sum - value * counts[group]) ** 2));
  // The rule of three: a share that has never varied is not thereby certain.
  const margin = Math.max(T_95 * Math.sqrt((squares * groups) / (groups - 1)), isShare ? 3 : 0) / count;
  return { value, low: Math.max(0, value - margin), high: Math.min(isShare ? 1 : Infinity, value + margin) };
}
