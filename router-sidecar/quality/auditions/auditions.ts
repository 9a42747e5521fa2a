import { costUsd } from '../../../crds/price';
import { messageOf } from '../../../errors/input-error';
import type { Backend } from '../../backends/backend';
import type { Outcome } from '../../values/decision';
import type { Trouble } from '../../values/status';
import type { AuditionResult } from '../../values/teaching-status';
import type { RouteRequest } from '../../values/request';
import type { Answered } from '../feedback/grading';
import { thinningAt } from '../fit/schedule';
import type { PlannedRequest, QualityHost } from '../host';
import { JUDGE_TOKENS } from '../judge/prompt';
import { relationOf } from '../sample/row';
import { isAllText, type Teaching } from '../self-teaching';
import { type Audition, graderWithRoom, judgeAudition, mayGrade } from './audition';
import { Replays } from './replays';
import { Reviewing } from './reviewing';

/** Each holds its request and its answers. Fewer run until the judge has been seen to work. */
const AT_ONCE = { proven: 64, unproven: 8, bytes: 32 * 1024 * 1024 };
/** The least share of a cheaper backend's answers that is audited: as a rule, in heavy traffic, and while they look worse than forecast. */
const AUDIT_SHARE = { usual: 0.015, least: 0.003, suspected: 0.25 };
/** After this many lost verdicts in a row, auditions go one at a time, with a pause that doubles. */
const BACK_OFF = { failures: 5, firstMs: 1000, longestMs: 300_000 };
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
    'no other backend can take these requests, or none answers them: check their health, windows, capabilities and routes',
  ],
  not_replayable: [
    'NotReplayable',
    'recent requests cannot be sent again: they turn auditions off, are not all text, have side effects, or are gRPC Route calls',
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
    'the backends or the judge have no slots to spare, or Redis is down: raise maxConcurrency, or wait for a quiet time',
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
  /** Rises with each pause. Calls that were open before it failed together, and do not lengthen it. */
  #pauses = 0;
  #stall: { count: number; result: AuditionResult } = { count: 0, result: 'graded' };

  readonly #draws = new WeakMap<RouteRequest, Pick<Audition, 'chance' | 'isAudit'> & { at: number }>();
  readonly #replays: Replays;
  readonly #reviewing: Reviewing;

  constructor(private readonly host: QualityHost) {
    this.#replays = new Replays(host);
    this.#reviewing = new Reviewing(host);
  }

  /** Called on admission, since a stream must be read whole for its answer to be graded. */
  draws(plan: PlannedRequest, teaching: Teaching, backend: Backend): boolean {
    const { random, clock, backgroundRequests } = this.host;
    const { request, prompt, isRouted } = plan;
    if (!backgroundRequests.caller || !isRouted || !prompt || !teaching.trains) return false;
    const share = teaching.auditionShare(request.workload?.name);
    const chance = Math.max(share, auditShare(request, teaching, backend));
    const isReplayable = request.source && isAllText(request) && (request.answers ?? 1) <= 1;
    if (share > 0 && isReplayable) teaching.trainer.see(prompt.features);
    const draw = chance > 0 ? random() : 1;
    if (draw >= chance || clock.now() < this.#pausedUntil) return false;
    let obstacle: AuditionResult | undefined;
    if (!isReplayable) obstacle = 'not_replayable';
    else if (!plan.allowsBeside(teaching.reference.config, request)) obstacle = 'reference_not_allowed';
    else if (!mayGrade(plan, teaching.judge!)) obstacle = 'judge_not_allowed';
    if (obstacle) this.#record(obstacle);
    else this.#draws.set(request, { chance, isAudit: draw >= share || undefined, at: clock.now() });
    return !obstacle;
  }

  /** Gives the judge's grade of the caller's answer, if it came to one. It never rejects. */
  async hold(
    plan: PlannedRequest,
    teaching: Teaching,
    { id, target }: Answered,
    outcome: Outcome,
  ): Promise<number | undefined> {
    const { clock, ledger } = this.host;
    const { at = clock.now(), ...draw } = this.#draws.get(plan.request) ?? {};
    // The caller's last bytes go first.
    await new Promise<void>((resume) => clock.after(0, resume));
    const { answer: text = '', toolCalls, usage } = outcome;
    const served = { backend: target, text, toolCalls, outputTokens: usage.outputTokens, tookMs: clock.now() - at };
    if (!teaching.trains) return undefined;
    if (!plan.prompt || outcome.answer === undefined) return void this.#record('not_replayable');
    const audition = { ...draw, id, plan, teaching, served, others: this.#othersFor(plan, teaching, target, draw) };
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
      return await this.#run(audition);
    } catch (error) {
      this.host.warn('an audition failed inside the router', { error: messageOf(error) });
      return undefined;
    } finally {
      count(-1);
    }
  }

  troubleOf(teaching: Teaching): Trouble | undefined {
    if (teaching.auditionShare() === 0) return undefined;
    return (
      this.#replays.troubleAmong(teaching.candidates) ??
      this.#stallTrouble ??
      (teaching.reviewer && this.#reviewing.trouble)
    );
  }

  get #stallTrouble(): Trouble | undefined {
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

  async #run(audition: Audition): Promise<number | undefined> {
    const { plan, teaching, served } = audition;
    const answers = await this.#replays.gather(audition);
    if (typeof answers === 'string') return void this.#record(answers);
    const pauses = this.#pauses;
    const row = await judgeAudition(audition, answers, this.host);
    if (typeof row === 'string') return void this.#record(row, pauses === this.#pauses);

    const [own, reference] = [row.graded[row.served], row.graded[teaching.goal.reference]];
    const summary = teaching.forecaster.summaryOf(teaching.candidates.indexOf(served.backend));
    if (own && own !== reference && summary?.grades) {
      const gain = summary.losses ? -summary.losses[relationOf(own, reference)] : own.quality - reference.quality;
      teaching.audited(plan, served.backend, gain, audition.chance ?? 1);
    }
    const review = this.#reviewing.draw(audition, row, answers);
    const isStored = await teaching.trainer.add({ ...row, hasReview: review ? true : undefined });
    this.#record(isStored ? 'graded' : 'no_room');
    if (review && isStored) await this.#reviewing.send(review, answers[0], audition);
    return own?.quality;
  }

  /** An audit needs only the reference's answer. */
  #othersFor(
    plan: PlannedRequest,
    teaching: Teaching,
    served: Backend,
    { isAudit }: Pick<Audition, 'isAudit'>,
  ): Backend[] {
    const { forecaster, candidates, reference } = teaching;
    const contenders = isAudit ? [reference] : forecaster.contenders(this.host.random).map((at) => candidates[at]);
    const allowed = contenders.filter(
      (target) => target !== served && this.#replays.mayAsk(target) && plan.allowsBeside(target.config, plan.request),
    );
    return allowed.sort((a, b) => Number(b === reference) - Number(a === reference));
  }

  #lackOfRoom(audition: Audition, bytes: number): AuditionResult | undefined {
    const {
      teaching: { reference, judge },
      served,
      others,
    } = audition;
    const isSpare = (backend: Backend): boolean => this.host.backgroundRequests.hasSpareRoom(backend);
    const { count, bytes: held } = this.#running;
    const most = this.#lostVerdicts >= BACK_OFF.failures ? 1 : AT_ONCE[this.#isProven ? 'proven' : 'unproven'];
    const rivals = others.filter((target) => target !== reference);
    const needsRival = served.backend === reference;
    if (needsRival && rivals.length === 0) return 'too_few_answers';
    const hasRoom =
      graderWithRoom(judge!, audition, this.host) && (needsRival ? rivals.some(isSpare) : isSpare(reference));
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
    const judging = costUsd(teaching.judge!.config.price, read, perGrade * (others.length + 1));
    return others.reduce((sum, { index }) => sum + forecasts.costUsd[index], judging);
  }

  #record(result: AuditionResult, isNews = true): void {
    const { observer, clock } = this.host;
    observer.auditioned?.(result);
    if (result === 'graded') [this.#isProven, this.#lostVerdicts] = [true, 0];
    const isLost = result === 'unreadable_verdict' || result === 'judge_failed';
    if (isLost && isNews && ++this.#lostVerdicts >= BACK_OFF.failures) {
      this.#pauses++;
      const { failures, firstMs, longestMs } = BACK_OFF;
      this.#pausedUntil = clock.now() + Math.min(longestMs, firstMs * 2 ** (this.#lostVerdicts - failures));
    }
    // While the judge fails, that is the news, whatever else keeps auditions back.
    const shown = this.#lostVerdicts >= BACK_OFF.failures && !isLost ? this.#stall.result : result;
    this.#stall = { count: result === 'graded' ? 0 : this.#stall.count + 1, result: shown };
  }
}

/** The audit of served answers goes on for as long as anything but the reference serves. */
function auditShare(request: RouteRequest, teaching: Teaching, backend: Backend): number {
  if (backend === teaching.reference || !teaching.candidates.includes(backend)) return 0;
  if (teaching.isSuspected(request, backend)) return AUDIT_SHARE.suspected;
  return Math.max(AUDIT_SHARE.least, AUDIT_SHARE.usual * thinningAt(teaching.tallies.totals.requests));
}
