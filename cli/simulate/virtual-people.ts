import type { RoutingCore } from '../../router-sidecar/routing/routing-core';
import type { Scenario } from './scenario';
import type { VirtualAnswers } from './virtual-judge';

export const DEFAULT_REVIEWS = 300;
const LOOK_EVERY_MS = 10_000;

/** People who review the waiting pairs soon after they are drawn, and are always right. */
export class VirtualPeople {
  #left: number;
  #nextAt = 0;

  constructor(
    private readonly answers: VirtualAnswers,
    private readonly router: RoutingCore,
    { config, reviews = DEFAULT_REVIEWS }: Scenario,
  ) {
    this.#left = config.policy.learning.review?.keySecretRef ? reviews : 0;
  }

  async catchUp(now: number): Promise<void> {
    if (now < this.#nextAt) return;
    this.#nextAt = now + LOOK_EVERY_MS;
    for (; this.#left > 0; this.#left--) {
      const { pair } = await this.router.nextReview('');
      if (!pair) return;
      const [a, b] = [pair.a, pair.b].map(({ text }) => this.answers.find(text)!.quality);
      const alike = a >= 0.5 ? 'both' : 'neither';
      await this.router.review(pair.id, a === b ? alike : a > b ? 'a' : 'b');
    }
  }
}
