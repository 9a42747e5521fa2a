// Which of a request's options has room: asked of the store, or judged from this router's share while it is away.
import type { Backend } from '../backends/backend';
import type { SharedState } from '../state/shared-state';
import type { Claim, Turn } from '../state/store';
import type { Quote } from './budget';

/**
 * Why there is no reservation: no free slot, money held for other requests, or money spent. A key's own shortage is not
 * waited out, since a request at the head of the queue would hold up every other key.
 */
export type Shortage = 'slots' | 'reserved' | 'spent' | 'key-reserved' | 'key-spent';

export interface Option extends Quote {
  target: Backend;
  /** Its slot and its money. */
  claims: Claim[];
}

export function optionOf(target: Backend, { money, keyMoney, outputCap }: Quote): Option {
  return {
    target,
    money,
    keyMoney,
    outputCap,
    claims: [target.server.slot, money, keyMoney].filter((claim) => claim !== undefined),
  };
}

/** Takes the claims of the first option that fits, in one round trip. Undefined when the store did not answer. */
export async function acquire(
  { link, pools }: SharedState,
  lease: string,
  options: Option[],
  turn?: Turn,
): Promise<Option | Shortage | undefined> {
  const claims = options.map((option) => option.claims);
  const grant = await link.ask((store) => store.acquire(lease, claims, turn));
  if (!grant) {
    // The store may yet grant it, and nobody would use it.
    for (const pool of new Set(claims.flat().map((claim) => claim.pool))) pools.release(lease, pool);
    return undefined;
  }
  const taken: Option | undefined = options[grant.option];
  for (const claim of taken?.claims ?? []) pools.hold(lease, claim, true);
  pools.hear(grant.levels);
  const fits = ({ pool, amount, limit }: Claim): boolean => {
    const { held = Infinity, consumed = 0 } = grant.levels.get(pool) ?? {};
    return held + consumed + amount <= limit;
  };
  return taken ?? shortageOf(options, ({ server: { slot } }) => !slot || fits(slot), fits);
}

/** Without the store, each router keeps to an equal share of each limit, but to no less than one slot. */
export function withinOwnShare({ pools, routers }: SharedState, options: Option[]): Option[] | Shortage {
  const hasSlot = ({ server: { slot, loadPool } }: Backend): boolean => {
    const sharers = Math.max(routers, pools.view(loadPool).holders);
    return !slot || pools.view(slot.pool).ownHeld < Math.max(Math.sign(slot.limit), Math.floor(slot.limit / sharers));
  };
  const hasMoney = (claim: Claim | undefined): boolean => {
    if (!claim) return true;
    const { pool, amount, limit } = claim;
    const { unsyncedConsumed, ownHeld, storedConsumed } = pools.view(pool);
    return unsyncedConsumed + ownHeld + amount <= (limit - storedConsumed) / routers;
  };
  const allowed = options.filter(
    ({ target, money, keyMoney }) => hasSlot(target) && hasMoney(money) && hasMoney(keyMoney),
  );
  return allowed.length > 0 ? allowed : shortageOf(options, hasSlot, hasMoney);
}

function shortageOf(
  options: Option[],
  hasSlot: (target: Backend) => boolean,
  fits: (claim: Claim) => boolean,
): Shortage {
  const affordable = options.filter(({ keyMoney }) => !keyMoney || fits(keyMoney));
  if (affordable.length === 0) return 'key-reserved';
  return affordable.some(({ target, money }) => money && !fits(money) && hasSlot(target)) ? 'reserved' : 'slots';
}
