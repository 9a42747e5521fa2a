import type { BackendConfig } from '../../../crds/router-config';
import { messageOf } from '../../../errors/input-error';
import type { Outcome } from '../../values/decision';
import { Refusal } from '../../values/refusal';
import type { RouteRequest } from '../../values/request';
import type { QualityHost } from '../host';
import { Judge } from './ask-judge';
import { taskOf } from './task';

/** A bound on memory and on the judge's load, set by judgement. */
const MAX_PENDING = 16;

/** Has the judge grade answers one at a time, for a policy that holds no auditions. */
export class LoneJudge {
  #pending = 0;

  constructor(private readonly host: Pick<QualityHost, 'backgroundRequests' | 'random' | 'warn'>) {}

  /** A slow judge is sent less, instead of building a queue. */
  get hasRoom(): boolean {
    return this.host.backgroundRequests.caller !== undefined && this.#pending < MAX_PENDING;
  }

  /** Undefined when the judge is busy, fails or gives no grade. */
  async grade(
    judge: BackendConfig,
    rubric: string | undefined,
    request: RouteRequest,
    { answer: text = '', toolCalls }: Outcome,
  ): Promise<number | undefined> {
    if (!this.hasRoom || !(text || toolCalls?.length)) return undefined;
    const { backgroundRequests, random } = this.host;
    this.#pending++;
    const verdict = await Judge.of(judge, rubric)
      .grade(taskOf(request), [{ text, toolCalls }], random, (body) => backgroundRequests.ask(judge.name, body))
      // An upstream error may quote the prompt, so only the kind of refusal is passed on.
      .catch((error: unknown) => (error instanceof Refusal ? error.code : messageOf(error)));
    this.#pending--;
    if (typeof verdict !== 'string') return verdict[0].quality;
    return void this.host.warn('the judge did not grade an answer', { judge: judge.name, error: verdict });
  }
}
