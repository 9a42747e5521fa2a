import type { Condition } from '../../crds/schema/status';
import type { Fault } from '../reconcile/choose-config';

/** A condition as judged now, before it is dated. */
export type Finding = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

const MOST_LISTED = 5;
const MOST_CHARACTERS = 4096;

export function holds(type: string, reason: string, message: string): Finding {
  return { type, status: 'True', reason, message };
}

export function fails(type: string, { reason, message }: Fault): Finding {
  return { type, status: 'False', reason, message };
}

export function listed(items: string[], separator = ', '): string {
  const more = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : '';
  return items.slice(0, MOST_LISTED).join(separator) + more;
}

export const timestamp = (date: Date): string => date.toISOString().replace(/\.\d+/, '');

export function dated(
  findings: Finding[],
  previous: Condition[] = [],
  generation: number | undefined,
  now: Date,
): Condition[] {
  return findings.map((finding) => {
    const before = previous.find(({ type, status }) => type === finding.type && status === finding.status);
    const lastTransitionTime = before?.lastTransitionTime ?? timestamp(now);
    return {
      ...finding,
      message: finding.message.slice(0, MOST_CHARACTERS),
      observedGeneration: generation,
      lastTransitionTime,
    };
  });
}
