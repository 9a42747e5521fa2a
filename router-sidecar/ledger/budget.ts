import { ratesFor, tierFactor } from '../../crds/price';
import type { BackendConfig } from '../../crds/router-config';
import type { PolicySpec } from '../../crds/schema/policy';
import type { SharedState } from '../state/shared-state';
import type { Claim } from '../state/store';
import type { BudgetProgress } from '../values/forecasts';
import { ESTIMATE_MARGIN, fittedLimitsAt, serviceTierIn } from '../values/output-limits';
import { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import type { Spend } from './spend';

// Unless it names a source, a value below is set by judgement; no measurement of it is recorded.
/** An answer with no cap is reserved at this many times its forecast, and at least this many tokens, which few exceed. */
const RESERVE_FACTOR = 4;
const MIN_RESERVE_TOKENS = 1024;
/** Once the budget cannot cover an answer this long, every answer is capped at what was reserved for it. */
const LONG_ANSWER_TOKENS = 32_768;
/** OpenAI's Responses API refuses a lower cap. */
const SHORTEST_USEFUL_TOKENS = 16;

/** The rest is kept for cheap answers, or one dear answer near the end of the period could leave nothing for them. */
const PACED_SHARE = 0.98;
/** A shortfall of 13% doubles the weight of cost, and one of a third leaves cost alone to decide. */
const PACING = { scale: 0.02, steepness: 30, max: 1000 };
/** The multiplier at which the budget comes before learning and caution: cost then weighs double. */
export const TIGHT = 1;

/** How long one answer is expected to be, and whether that rests on any measurement. */
export interface ExpectedAnswer {
  tokens: number;
  measured: boolean;
}

export type Demand = Pick<
  RouteRequest,
  'inputTokens' | 'longestInputTokens' | 'maxOutputTokens' | 'thinkingTokens' | 'answers' | 'truncates' | 'serviceTier'
>;

export interface Quote {
  /** Left out when the request is free. */
  money?: Claim;
  /** The same amount, from the budget of the caller's key. */
  keyMoney?: Claim;
  outputCap?: number;
}

/** Turns a policy's budget into quotes and a pace. */
export class Budget {
  constructor(
    readonly spec: NonNullable<PolicySpec['budget']>,
    private readonly spend: Pick<Spend, 'account' | 'usd' | 'carriedUsd' | 'keepMs'>,
    private readonly state: Pick<SharedState, 'clock' | 'pools' | 'degraded' | 'routers'>,
    private readonly whose = 'the',
  ) {}

  get progress(): BudgetProgress {
    const { startsAt, endsAt } = this.spend.account;
    const elapsedShare = (this.state.clock.wall() - startsAt) / (endsAt - startsAt);
    return { limitUsd: this.spec.usd, spentUsd: this.spend.usd, elapsedShare };
  }

  /** Undefined when what is left cannot pay for a useful answer from this backend. */
  quote(demand: Demand, config: BackendConfig, answer: ExpectedAnswer): Quote | undefined {
    const { inputTokens, maxOutputTokens, thinkingTokens = 0, answers = 1 } = fittedLimitsAt(demand, config);
    const rates = ratesFor(config.price, ESTIMATE_MARGIN * inputTokens);
    // A provider may serve a request at the standard tier, whichever it asked for.
    const tier = serviceTierIn(config.request?.body ?? {}) ?? demand.serviceTier;
    const factor = Math.max(1, tierFactor(config.price, tier));
    // The whole prompt may be written to the provider's cache.
    const { inputPerMillionTokens: input, cacheWritePerMillionTokens = 0, hourCacheWritePerMillionTokens = 0 } = rates;
    const inputUsd =
      (factor * inputTokens * Math.max(input, cacheWritePerMillionTokens, hourCacheWritePerMillionTokens)) / 1e6;
    const tokenUsd = (factor * answers * rates.outputPerMillionTokens) / 1e6;
    const wanted = reservedTokens(demand, config, answer);
    if (inputUsd + tokenUsd * wanted === 0) return {};

    const { pools, degraded, routers } = this.state;
    const { account, carriedUsd } = this.spend;
    const view = pools.view(account.spend);
    const limit = this.spec.usd - carriedUsd;
    const leftUsd = (limit - view.storedConsumed) / (degraded ? routers : 1) - view.unsyncedConsumed - inputUsd;
    if (leftUsd < 0) return undefined;
    // Shaved, so that rounding cannot make the store refuse it.
    const tokens = tokenUsd > 0 ? Math.min(wanted, Math.floor((0.999999 * leftUsd) / tokenUsd)) : wanted;
    // Providers refuse a cap at or below the thinking budget.
    const shortest = thinkingTokens + SHORTEST_USEFUL_TOKENS;
    // Until a length has been measured the forecast is a guess, and must not keep a small budget from ever being used.
    if (tokens < Math.min(wanted, Math.max(answer.measured ? answer.tokens : 0, shortest))) return undefined;
    const mayCap = this.spec.whenSpent === 'Reject';
    if (tokens < wanted && !mayCap) return undefined;

    // A cap that passes the window would have the request refused.
    const fitsWindow = thinkingTokens === 0 || tokens <= roomFor(demand, config);
    const nearEnd = maxOutputTokens === undefined && fitsWindow && leftUsd - view.held < tokenUsd * LONG_ANSWER_TOKENS;
    // A reservation lasts out the period, so the requests of a router that dies stay charged.
    const money = {
      pool: account.spend,
      amount: inputUsd + tokenUsd * tokens,
      limit,
      ttlMs: this.spend.keepMs(account),
    };
    return { money, outputCap: mayCap && tokenUsd > 0 && (tokens < wanted || nearEnd) ? tokens : undefined };
  }

  /** Whether a quote fits beside what is reserved, as far as this router has heard. */
  hasRoomFor({ money }: Quote): boolean {
    if (!money) return true;
    const { held, consumed } = this.state.pools.view(money.pool);
    return held + consumed + money.amount <= money.limit;
  }

  /** Such as "the budget of $5 per 24h". */
  get name(): string {
    return `${this.whose} budget of $${this.spec.usd} per ${this.spec.calendar?.toLowerCase() ?? this.spec.per}`;
  }

  get renewal(): string {
    return new Date(this.spend.account.endsAt).toISOString();
  }

  /** `reserved` when the money is not spent, but held for requests in flight. */
  refusal(reserved: boolean): Refusal {
    const why = reserved ? 'is reserved for other requests' : `cannot cover this request; it renews at ${this.renewal}`;
    const retryAfterMs = reserved ? 1000 : this.spend.account.endsAt - this.state.clock.wall();
    return new Refusal('budget_exhausted', `what is left of ${this.name} ${why}`, { retryAfterMs });
  }
}

/** How long an answer is paid for in advance. */
export function reservedTokens(demand: Demand, config: BackendConfig, answer: ExpectedAnswer): number {
  const { maxOutputTokens, thinkingTokens = 0 } = fittedLimitsAt(demand, config);
  const likely = Math.ceil(Math.max(MIN_RESERVE_TOKENS, RESERVE_FACTOR * answer.tokens));
  return maxOutputTokens ?? thinkingTokens + Math.min(roomFor(demand, config), likely);
}

function roomFor(
  { inputTokens, longestInputTokens = inputTokens, truncates }: Demand,
  { contextWindow = Infinity }: BackendConfig,
): number {
  const room = Math.floor(contextWindow - ESTIMATE_MARGIN * longestInputTokens);
  // A backend that truncates makes its own room.
  return truncates && room < SHORTEST_USEFUL_TOKENS ? contextWindow : Math.max(1, room);
}

/**
 * The extra weight on cost. It is 0 while what is left would last at an even rate, and grows steeply with the share
 * by which it falls short. It follows from spend and time alone, so routers agree on it and it cannot wind up.
 */
export function pacingMultiplier({ limitUsd, spentUsd, elapsedShare }: BudgetProgress): number {
  const shortfall = limitUsd > 0 ? 1 - (1 - spentUsd / (PACED_SHARE * limitUsd)) / (1 - elapsedShare) : 1;
  return shortfall > 0 ? Math.min(PACING.max, PACING.scale * Math.expm1(PACING.steepness * shortfall)) : 0;
}
