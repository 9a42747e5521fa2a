import type { Turn } from '../../values/request';
import type { AskBackend } from '../../../predictors/predictor';
import { judgeBody, parseVerdict } from './judge-prompt';

/** A bound on memory and on the judge's load, set by judgement. */
const MAX_PENDING = 16;

/** Has a backend grade answers. */
export class Judge {
  #pending = 0;

  constructor(private readonly ask: AskBackend) {}

  /** A slow judge is sent less, instead of building a queue. */
  get hasRoom(): boolean {
    return this.#pending < MAX_PENDING;
  }

  /** Rejects when the judge fails or gives no score. */
  async grade(backend: string, question: string | Turn[], answer: string): Promise<number> {
    this.#pending++;
    try {
      const quality = parseVerdict(await this.ask(backend, judgeBody(question, answer)));
      if (quality === undefined) throw new Error('its reply holds no score from 0 to 10');
      return quality;
    } finally {
      this.#pending--;
    }
  }
}
