import type { OpenRecord, SharedRecord } from '../../state/shared-record';
import type { FeedbackTally } from '../fit/fitted-policy';

/** In grades. Enough to show a fall of a few points, and to forget it once it is over. */
const FEEDBACK_MEMORY = 1000;

/** The fleet's sums since teaching began. */
export class Tallies {
  /** Routed requests, then US dollars: of serving them, of the reference serving them, and of learning. */
  readonly #totals: SharedRecord;
  /** Answers that both the judge and a caller graded, and those on which they agreed. */
  readonly #agreement: SharedRecord;
  readonly #feedback: Map<string, SharedRecord>;

  constructor(open: OpenRecord, keys: string[], judge: string) {
    this.#totals = open('teaching', { size: 4 });
    this.#agreement = open(`agreement:${judge}`, { size: 2, maxWeight: FEEDBACK_MEMORY });
    const shape = { size: 2, maxWeight: FEEDBACK_MEMORY, large: true };
    this.#feedback = new Map(keys.map((key) => [key, open(`surprise:${key}`, shape)]));
  }

  served(usd: number, referenceUsd: number): void {
    this.#totals.add(Float64Array.of(1, usd, referenceUsd, 0));
  }

  spent(usd: number): void {
    this.#totals.add(Float64Array.of(0, 0, 0, usd));
  }

  /** `surprise` is a caller's grade less the one that was expected. */
  heard(key: string, surprise: number): void {
    this.#feedback.get(key)?.add(Float64Array.of(1, surprise));
  }

  compared(grade: number, other: number): void {
    this.#agreement.add(Float64Array.of(1, Number(grade >= 0.5 === other >= 0.5)));
  }

  get totals(): { requests: number; learningUsd: number; savedUsd: number } {
    const [requests, servingUsd, referenceUsd, learningUsd] = this.#totals.values;
    return { requests, learningUsd, savedUsd: referenceUsd - servingUsd - learningUsd };
  }

  get agreement(): { share: number; grades: number } | undefined {
    const [grades, agreed] = this.#agreement.values;
    return grades > 0 ? { share: agreed / grades, grades: Math.round(grades) } : undefined;
  }

  get feedback(): Record<string, FeedbackTally> {
    return Object.fromEntries(
      [...this.#feedback].map(([key, { values }]) => [key, { count: values[0], surprise: values[1] }]),
    );
  }
}
