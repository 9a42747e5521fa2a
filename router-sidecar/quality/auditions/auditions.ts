import { costUsd } from '../../../crds/price';
import { messageOf } from '../../../errors/input-error';
import type { Backend } from '../../backends/backend';
import type { Outcome } from '../../values/decision';
import type { Trouble } from '../../values/status';
import type { AuditionResult } from '../../values/teaching-status';
import { JUDGE_TOKENS } from '../fit/evidence';
import type { PlannedRequest, QualityHost } from '../host';
import { isAllText, type Teaching } from '../self-teaching';
import { type Audition, holdAudition } from './audition';

/** Each holds its request and its answers. Fewer run until the judge has been seen to work. */
const AT_ONCE = { proven: 64, unproven: 8, bytes: 32 * 1024 * 1024 };
/** After this many lost verdicts in a row, auditions go one at a time, with a pause that doubles. */
const BACK_OFF = { failures: 5, firstMs: 1000, longestMs: 900_000 };
/** This many in a row that came to nothing are reported. */
const STALLED_AFTER = 50;

const STALLS: Record<Exclude<AuditionResult, 'graded'>, [reason: string, message: string]> = {
  unreadable_verdict: [
    'VerdictsUnreadable',
    "the judge's replies hold no grades: use a judge that follows instructions",
  ],
  judge_failed: ['JudgeFailing', 'the judge fails its calls: check its address, key and model'],
  too_few_answers: [
    'TooFewAnswers',
    'no other backend may take, or answers, these requests: check their health, windows, capabilities and routes',
  ],
  not_replayable: [
    'NotReplayable',
    'these requests opt out, are not all text, have side effects or are only decided here, so none can be auditioned',
  ],
  judge_not_allowed: [
    'JudgeNotAllowed',
    "the judge's window, capabilities or the routes keep these prompts from it: name it in their routes, or use another",
  ],
  reference_not_allowed: [
    'ReferenceNotAllowed',
    "the reference's window, capabilities or the routes keep these prompts from it",
  ],
  no_room: [
    'NoSpareRoom',
    'the backends or the judge have no slots to spare, or the store is away: raise maxConcurrency, or wait for a quiet time',
  ],
  over_cap: [
    'CapReached',
    'learning has reached its cap for this period: raise learning.audition.usd or maxShare, or wait',
  ],
  budget_tight: ['BudgetTight', 'what is left of the budget is kept for callers: raise budget.usd, or wait'],
};

/** Draws requests for audition, and holds those that are safe, affordable and have room. */
export class Auditions {
  readonly #running = { count: 0, bytes: 0, usd: 0 };
  #judgeSupport: Backend['support'] | undefined;
  #isProven = false;
  #lostVerdicts = 0;
  #pausedUntil = 0;
  #stall: { count: number; result: AuditionResult } = { count: 0, result: 'graded' };

  constructor(private readonly host: QualityHost) {}

  /** Called on admission, since a stream must be read whole for its answer to be graded. */
  draws(plan: PlannedRequest, teaching: Teaching): boolean {
    const { random, clock, backgroundRequests } = this.host;
    const { request, prompt, isRouted } = plan;
    const share = backgroundRequests.caller && isRouted && prompt ? teaching.auditionShare : 0;
    const isReplayable = request.source && isAllText(request) && (request.answers ?? 1) <= 1;
    if (share > 0 && isReplayable) teaching.trainer.see(prompt!.features);
    if (!(share > 0 && random() < share) || clock.now() < this.#pausedUntil) return false;
    let obstacle: AuditionResult | undefined;
    if (!isReplayable) obstacle = 'not_replayable';
    else if (!this.#allows(plan, teaching.reference)) obstacle = 'reference_not_allowed';
    else if (!this.#allows(plan, teaching.judge, true)) obstacle = 'judge_not_allowed';
    if (obstacle) this.#record(obstacle);
    return !obstacle;
  }

  /** Gives the judge's grade of the caller's answer, if it came to one. It never rejects. */
  async hold(plan: PlannedRequest, teaching: Teaching, target: Backend, outcome: Outcome): Promise<number | undefined> {
    const { clock, ledger } = this.host;
    // The caller's last bytes go first.
    await new Promise<void>((resume) => clock.after(0, resume));
    const { answer: text = '', toolCalls, usage } = outcome;
    const served = { key: target.stateKey, text, toolCalls, outputTokens: usage.outputTokens };
    if (!plan.prompt || outcome.answer === undefined) return void this.#record('not_replayable');
    const audition = { plan, teaching, served, others: this.#othersFor(plan, teaching, target) };
    const [usd, bytes, running] = [this.#costOf(audition), plan.request.bytes ?? 0, this.#running];
    const obstacle =
      this.#lackOfRoom(audition, bytes) ??
      ledger.allowance?.obstacle(running.usd + usd, plan.forecasts.referenceCostUsd);
    if (obstacle) return void this.#record(obstacle);

    const count = (sign: number): void =>
      void Object.assign(running, {
        count: running.count + sign,
        bytes: running.bytes + sign * bytes,
        usd: running.usd + sign * usd,
      });
    count(1);
    try {
      const { result, servedQuality } = await holdAudition(audition, this.host);
      this.#record(result);
      return servedQuality;
    } catch (error) {
      this.host.warn('an audition failed inside the router', { error: messageOf(error) });
      return undefined;
    } finally {
      count(-1);
    }
  }

  get trouble(): Trouble | undefined {
    const { count, result } = this.#stall;
    if (result === 'graded' || (count < STALLED_AFTER && this.#lostVerdicts < BACK_OFF.failures)) return undefined;
    const [reason, message] = STALLS[result];
    return { type: 'Learning', reason, message: `auditions teach nothing at present, since ${message}` };
  }

  /** A judge with another address, model or key starts with a clean record. */
  forgetFailures(judge: Backend | undefined): void {
    if (judge?.support === this.#judgeSupport) return;
    [this.#judgeSupport, this.#isProven] = [judge?.support, false];
    this.#lostVerdicts = this.#pausedUntil = this.#stall.count = 0;
  }

  #allows(plan: PlannedRequest, { config }: Backend, asJudge = false): boolean {
    const { request } = plan;
    const asked = asJudge
      ? { ...request, api: 'chat' as const, maxOutputTokens: 0, excluded: [], endpointSubset: undefined }
      : request;
    return plan.allowsBeside(config, asked);
  }

  #othersFor(plan: PlannedRequest, { forecaster, candidates, reference }: Teaching, served: Backend): Backend[] {
    const contenders = forecaster.contenders(this.host.random).map((at) => candidates[at]);
    const allowed = contenders.filter((target) => target !== served && this.#allows(plan, target));
    return allowed.sort((a, b) => Number(b === reference) - Number(a === reference));
  }

  #lackOfRoom({ teaching: { reference, judge }, served, others }: Audition, bytes: number): AuditionResult | undefined {
    const isSpare = (backend: Backend): boolean => this.host.backgroundRequests.hasSpareRoom(backend);
    const { count, bytes: held } = this.#running;
    const most = this.#lostVerdicts >= BACK_OFF.failures ? 1 : AT_ONCE[this.#isProven ? 'proven' : 'unproven'];
    const rivals = others.filter((target) => target !== reference);
    const needsRival = served.key === reference.stateKey;
    if (needsRival && rivals.length === 0) return 'too_few_answers';
    const hasRoom = isSpare(judge) && (needsRival ? rivals.some(isSpare) : isSpare(reference));
    return hasRoom && count < most && held + bytes <= AT_ONCE.bytes ? undefined : 'no_room';
  }

  #costOf({ plan: { forecasts, request }, teaching, served, others }: Audition): number {
    const { instructions, longestText, perGrade } = JUDGE_TOKENS;
    const texts = [
      request.inputTokens,
      served.outputTokens,
      ...others.map(({ index }) => forecasts.outputTokens[index]),
    ];
    const read = texts.reduce((sum, tokens) => sum + Math.min(tokens, longestText), instructions);
    const judging = costUsd(teaching.judge.config.price, read, perGrade * (others.length + 1));
    return others.reduce((sum, { index }) => sum + forecasts.costUsd[index], judging);
  }

  #record(result: AuditionResult): void {
    const { observer, clock } = this.host;
    observer.auditioned?.(result);
    if (result === 'graded') [this.#isProven, this.#lostVerdicts] = [true, 0];
    const isLost = result === 'unreadable_verdict' || result === 'judge_failed';
    if (isLost && ++this.#lostVerdicts >= BACK_OFF.failures) {
      const { failures, firstMs, longestMs } = BACK_OFF;
      this.#pausedUntil = clock.now() + Math.min(longestMs, firstMs * 2 ** (this.#lostVerdicts - failures));
    }
    // While the judge fails, that is the news, whatever else keeps auditions back.
    const shown = this.#lostVerdicts >= BACK_OFF.failures && !isLost ? this.#stall.result : result;
    this.#stall = { count: result === 'graded' ? 0 : this.#stall.count + 1, result: shown };
  }
}
