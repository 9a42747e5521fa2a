import { costUsd } from '../../crds/price';
import type { PolicySpec } from '../../crds/schema/policy';
import type { Backend } from '../backends/backend';
import type { SharedState } from '../state/shared-state';
import type { Claim } from '../state/store';
import { type Budget, type Demand, type ExpectedAnswer, pacingMultiplier, reservedTokens, TIGHT } from './budget';
import type { Option } from './grants';
import type { Spend } from './spend';

/** Background requests leave this share of a budget to callers, so that no caller waits for money or is capped because of one. */
const CALLERS_SHARE = 0.1;
/** In requests to the reference: what learning may spend ahead of traffic. It pays for the first thirty auditions of twenty backends. */
const HEAD_START_REQUESTS = 300;

/** What the router may spend on teaching itself, inside the policy's budget. */
export class Allowance {
  constructor(
    private readonly spec: NonNullable<PolicySpec['learning']['audition']>,
    private readonly budget: Budget | undefined,
    private readonly spend: Spend,
    private readonly state: Pick<SharedState, 'pools'>,
  ) {}

  /** Why this much more may not be spent, if it may not. */
  obstacle(usd: number, referenceCostUsd: number): 'over_cap' | 'budget_tight' | undefined {
    const progress = this.budget?.progress;
    if (
      progress &&
      (progress.spentUsd + usd > (1 - CALLERS_SHARE) * progress.limitUsd || pacingMultiplier(progress) >= TIGHT)
    )
      return 'budget_tight';
    const { usd: most = Infinity, maxShare } = this.spec;
    const earned = maxShare * (this.spend.baselineUsd + HEAD_START_REQUESTS * referenceCostUsd);
    return this.spend.learningUsd + usd > Math.min(most, earned) ? 'over_cap' : undefined;
  }

  /** The same option for a background request: on a spare slot, clear of the callers' money, and within the fixed cap. */
  narrow(option: Option, demand: Demand, answer: ExpectedAnswer): Option {
    const { target, money } = option;
    const { slot, spareLimit } = target.server;
    const claims: Claim[] = slot ? [{ ...slot, limit: spareLimit }] : [];
    if (money) claims.push({ ...money, limit: money.limit - CALLERS_SHARE * this.budget!.spec.usd });
    if (this.spec.usd !== undefined) claims.push(this.#capClaim(this.spec.usd, target, demand, answer));
    return { ...option, claims };
  }

  #capClaim(usd: number, { config }: Backend, demand: Demand, answer: ExpectedAnswer): Claim {
    const { account, learningUsd } = this.spend;
    const earlierUsd = learningUsd - this.state.pools.view(account.learning).consumed;
    const amount = costUsd(config.price, demand.inputTokens, reservedTokens(demand, config, answer));
    return { pool: account.learning, amount, limit: usd - earlierUsd, ttlMs: this.spend.keepMs(account) };
  }
}
