import type { Random } from '../../predictors/numerics/random';
import type { Backend } from '../backends/backend';
import { type BudgetProgress, type Forecasts, GRADE_VARIANCE, tables } from '../values/forecasts';
import { compareTiers, type Tier } from '../values/tier';
import type { Bonus } from './bonus';
import { type Choice, choiceOf, overflowToTheGood } from './choice';
import { type Estimates, MAX_QUALITY_MULTIPLIER, type Objective } from './objective';
import { costUnit } from './objectives/estimates';
import { favorPaidRoom } from './paid-room';
import type { Traffic } from './traffic';
import type { Waits } from './waits';

/** How many standard errors of quality a backend is given the benefit of. Chosen on the MMLU-Pro training split. */
const OPTIMISM = 1.2;
/** Below any difference that an objective means, and above rounding. */
const TIE_NOISE = 1e-13;

/** What selection asks of online learning. */
export interface Experience {
  /** The largest share of spend for trying other backends. It is 0 until feedback has been seen to arrive. */
  explorationShare(): number;
  uncertainty(backend: number, inputs: Float64Array): number;
  adjust(inputs: Float64Array, scores: Float64Array, isDecision: boolean): void;
}

export interface Candidates {
  fitting: Backend[];
  eligible: Uint8Array;
  tiers: Tier[];
}

export interface Pace {
  budget?: BudgetProgress;
  /** The extra weight on cost that makes the budget last. */
  multiplier: number;
}

export interface Ranking extends Estimates, Forecasts {
  /** Best first. */
  order: Backend[];
  /** The first in `order`, when only its uncertainty put it there. */
  explored?: Backend;
  /** Present where it matters: with replicas that are paid for by the hour, or with a floor and a limit. */
  choice?: Choice;
  scores: Float64Array;
  bonus: Float64Array;
  budgetMultiplier: number;
  waits: Waits;
}

/** Scores and orders a request's backends (MixLLM eq. 7 and 11). */
export class Selector {
  constructor(
    private readonly objective: Objective,
    private readonly traffic: Traffic,
    private readonly experience: Experience | undefined,
    private readonly paperBonus: Bonus | undefined,
    /** The quality that the floor asks for, given each backend's on a prompt. Undefined without a floor. */
    private readonly floorOn: (quality: Float64Array, workload?: string) => number | undefined,
  ) {}

  /** Without `random` it changes nothing, as for an explanation. */
  rank(
    { fitting, eligible, tiers }: Candidates,
    forecasts: Forecasts,
    waits: Waits,
    pace: Pace,
    random?: Random,
  ): Ranking {
    const { quality, outputTokens, costUsd, prediction, modelIndex, inputs, referenceCostUsd, workload } = forecasts;
    const [scores, bonus, uncertainty] = tables(eligible.length, eligible.length, eligible.length);
    const order = [...fitting];
    const budgetMultiplier = this.objective.pacesBudget ? 0 : pace.multiplier;
    // prettier-ignore
    const ranking: Ranking = {
      quality, outputTokens, costUsd, prediction, modelIndex, inputs, referenceCostUsd, workload, eligible, uncertainty,
      qualityMultiplier: 0, budget: pace.budget, order, explored: undefined, choice: undefined, scores, bonus, budgetMultiplier, waits,
    };
    const isDecision = random !== undefined;
    const usdPerQuality = this.objective.price?.(ranking, random?.() ?? 0.5, isDecision) ?? 0;
    ranking.qualityMultiplier = Math.min(MAX_QUALITY_MULTIPLIER, usdPerQuality / costUnit(ranking));

    // Backends that serve only on failover are ranked as if they were eligible, without swaying the choice.
    if (order.some(({ index }) => !eligible[index])) {
      const all = eligible.slice();
      for (const { index } of order) all[index] = 1;
      this.#score({ ...ranking, eligible: all }, scores, false);
    }
    this.#score(ranking, scores, isDecision);
    if (random) for (const { index } of order) scores[index] += TIE_NOISE * random();
    const choice = (ranking.choice = this.#choice(ranking));
    if (choice) favorPaidRoom(choice, waits.penalty, scores);
    const share = this.experience?.explorationShare() ?? 0;
    if (share > 0) this.#explore(ranking, share);
    order.sort(
      ({ index: a }, { index: b }) =>
        eligible[b] - eligible[a] || compareTiers(tiers[a], tiers[b]) || scores[b] - scores[a],
    );
    if (choice && !ranking.explored) overflowToTheGood(choice, order);
    return ranking;
  }

  #choice(ranking: Ranking): Choice | undefined {
    const { order, eligible, scores, waits, quality, costUsd } = ranking;
    const floor = this.floorOn(quality, ranking.workload);
    const hasReplicas = order.some(({ config }) => config.capacity);
    if (!hasReplicas && (floor === undefined || !order.some(({ server }) => server.canFill))) return undefined;
    const candidates = order.filter(({ index }) => eligible[index]);
    const [merits, savings, tokenUsd] = tables(eligible.length, eligible.length, eligible.length);
    for (const { index } of candidates) merits[index] = scores[index] + waits.penalty[index] + waits.slotPrice[index];
    if (hasReplicas) {
      for (const { index, config } of candidates) tokenUsd[index] = config.capacity ? 0 : costUsd[index];
      this.#score({ ...ranking, costUsd: tokenUsd }, savings, false);
      for (const { index } of candidates) savings[index] = Math.max(0, savings[index] - scores[index]);
    }
    return choiceOf(candidates, { merits, savings, quality }, floor);
  }

  #score(ranking: Ranking, scores: Float64Array, isDecision: boolean): void {
    const { order, eligible, budgetMultiplier, costUsd, waits } = ranking;
    this.objective.score(ranking, scores);
    this.experience?.adjust(ranking.inputs, scores, isDecision);
    const perUsd = budgetMultiplier / costUnit(ranking);
    for (const { index, config } of order) {
      if (!eligible[index]) continue;
      // A budget counts only what is billed by the token.
      const paced = (scores[index] - (config.capacity ? 0 : perUsd * costUsd[index])) / (1 + budgetMultiplier);
      scores[index] = paced - waits.penalty[index] - waits.slotPrice[index];
    }
  }

  /** Adds the uncertainty bonus, unless the choice that it leads to would take exploration past its share of spend. */
  #explore(ranking: Ranking, share: number): void {
    const { scores, bonus, uncertainty, eligible } = ranking;
    const candidates = ranking.order.filter(({ index }) => eligible[index]);
    if (candidates.length < 2) return;
    for (const { index } of candidates) uncertainty[index] = this.experience!.uncertainty(index, ranking.inputs);
    if (this.paperBonus) for (const { index } of candidates) bonus[index] = this.paperBonus(uncertainty[index]);
    else this.#writeOptimism(ranking, candidates);

    let [greedy, hopeful] = [candidates[0], candidates[0]];
    for (const target of candidates) {
      const { index } = target;
      if (scores[index] > scores[greedy.index]) greedy = target;
      if (scores[index] + bonus[index] > scores[hopeful.index] + bonus[hopeful.index]) hopeful = target;
    }
    if (hopeful !== greedy) {
      if (!this.traffic.mayExplore(ranking.costUsd[hopeful.index], share)) return void bonus.fill(0);
      ranking.explored = hopeful;
    }
    for (const { index } of candidates) scores[index] += bonus[index];
  }

  /** What each score would gain if quality were at its upper confidence bound, so that the bonus suits any objective. */
  #writeOptimism(ranking: Ranking, candidates: Backend[]): void {
    const { bonus, scores, uncertainty } = ranking;
    const quality = ranking.quality.slice();
    for (const { index } of candidates)
      quality[index] += OPTIMISM * Math.sqrt(GRADE_VARIANCE * Math.max(0, uncertainty[index]));
    this.#score({ ...ranking, quality }, bonus, false);
    for (const { index } of candidates) bonus[index] -= scores[index];
  }

  /** Tells the objective, the exploration share and the capacity multipliers where a routed request went. */
  admitted(ranking: Ranking, chosen: Backend, inputTokens: number, constraints: Constraints, now: number): void {
    const { scores, waits, costUsd, explored } = ranking;
    const { order, shadowChoice, wasBound } = constraints;
    // Quality that idle replicas give for nothing is not saved up, or the floor would later be spent on less.
    const ideal = chosen.config.capacity && ranking.choice?.ideal[0];
    const isBonus = ideal && ranking.quality[chosen.index] > ranking.quality[ideal.index];
    this.objective.observe?.(ranking, (shadowChoice ?? (isBonus ? ideal : chosen)).index);
    this.traffic.spend(1, inputTokens, costUsd[chosen.index], chosen === explored);
    chosen.server.capacity?.admitted(now);
    if (wasBound) return;
    const [first] = order;
    const best = scores[chosen.index];
    if (first !== chosen && first.server.freeSlots < 1) first.server.capacity?.turnedAway(scores[first.index] - best);
    for (const { index, server } of order) {
      const pricedOut = scores[index] < best && scores[index] + waits.slotPrice[index] > best;
      if (pricedOut && server.freeSlots > 0) server.capacity?.passedOver();
    }
  }
}

/** What stood between a ranking and the backend that served. */
export interface Constraints {
  /** As it was asked, after any joint assignment or shadowing. */
  order: Backend[];
  shadowChoice: Backend | undefined;
  wasBound: boolean;
}
