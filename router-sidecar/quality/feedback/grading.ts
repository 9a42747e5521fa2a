import type { Backend } from '../../backends/backend';
import type { Act } from '../../state/once';
import type { Grade } from '../../values/observer';
import { Refusal } from '../../values/refusal';
import { COUNTS_TOWARD_FLOOR, JUDGED, type Ticket } from '../../values/ticket';
import type { Tallies } from '../estimate/tallies';
import type { QualityHost } from '../host';
import type { GivenGrade } from './learner';

/** A decision that was answered. */
export interface Answered {
  id: string;
  ticket: Ticket;
  target: Backend;
}

/** Counts each answer's grade once across the fleet. A caller's grade replaces the judge's. */
export class Grading {
  constructor(
    private readonly host: Pick<QualityHost, 'once' | 'notes'>,
    private readonly prefix: string,
    private readonly windowMs: number,
    private readonly tallies: Tallies | undefined,
    private readonly count: (grade: GivenGrade, answered: Answered) => void,
  ) {}

  async fromCaller(answered: Answered, quality: number, source: Grade['source']): Promise<void> {
    const { id, ticket, target } = answered;
    const { once } = this.host;
    if (!(await once.claim(this.#act('graded', ticket))))
      throw new Refusal('duplicate_feedback', 'that decision has had its feedback', { param: 'decision' });
    const counted = ticket.flags & JUDGED ? await once.replace(this.#act('counted', ticket)) : undefined;
    if (ticket.flags & JUDGED) await this.#compare('caller', quality, ticket);
    if (ticket.flags & COUNTS_TOWARD_FLOOR) this.tallies?.heard(target.stateKey, quality - ticket.quality);
    this.count({ id, quality, source, replaces: counted?.standIn }, answered);
  }

  async fromJudge(answered: Answered, quality: number): Promise<void> {
    const { id, ticket } = answered;
    void this.#compare('judge', quality, ticket);
    if (await this.host.once.standIn(this.#act('counted', ticket), quality))
      this.count({ id, quality, source: 'judge' }, answered);
  }

  /** Whichever of the two grades comes second finds the first, and counts whether they agree. */
  async #compare(by: 'judge' | 'caller', quality: number, { router, serial }: Ticket): Promise<void> {
    if (!this.tallies) return;
    const noteOf = (grader: string): string[] => [`${this.prefix}${grader}-grade:${router}:${serial}`];
    const [other] = await Promise.all([
      this.host.notes.find(noteOf(by === 'judge' ? 'caller' : 'judge')),
      this.host.notes.put(noteOf(by), String(quality), this.windowMs),
    ]);
    if (other !== undefined) this.tallies.compared(quality, Number(other));
  }

  #act(kind: string, { router, serial }: Ticket): Act {
    return { series: `${this.prefix}${kind}:${router}`, serial, ttlMs: this.windowMs };
  }
}
