import type { BackendConfig } from '../../crds/router-config';
import type { Backend } from '../backends/backend';
import type { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import { type Misfit, misfitOf, nothingFits, SHORTFALL, shortfallOf } from './fit';
import type { RouteMatch } from './route-matcher';

/** Puts a backend with no room for the answer after the rest of its tier, and before the next tier. */
const CRAMPED = 0.5;
/** Likewise for one that has yet to earn traffic. It comes before one that would cut the answer off. */
const UNPROVEN = 0.125;
/** For a prompt's estimate being too low. It is a choice, kept small so that a large window stays nearly all usable. */
const PROMPT_MARGIN = 1.05;

/** More than a route's tiers, so that a backend's shortfall outweighs its place in the route. */
const PER_SHORTFALL = 4;

/** Which backends may serve a request. Arrays follow the policy's backends. */
export interface Shortlist {
  /** Those that fit, healthy or not. */
  fitting: Backend[];
  /** Why each of the other candidates does not. */
  misfits: (Misfit | undefined)[];
  /** The route's tier of each. A later one serves only when no earlier one can. */
  tiers: number[];
  /** 1 for those that the objective chooses among: they fit, are healthy and are in the first such tier. */
  eligible: Uint8Array;
}

/** `outputTokens` is the forecast for each of the policy's backends. Where `proven` is given, the others only stand in. */
export function narrow(
  candidates: Backend[],
  outputTokens: Float64Array,
  request: RouteRequest,
  match: RouteMatch | undefined,
  now: number,
  proven?: Uint8Array,
): Shortlist {
  const shortlist: Shortlist = { fitting: [], misfits: [], tiers: [], eligible: new Uint8Array(outputTokens.length) };
  const { fitting, misfits, tiers, eligible } = shortlist;
  let firstTier = Infinity;
  for (const target of candidates) {
    const { config, index } = target;
    tiers[index] = match ? tierOf(config.name, match) : 0;
    misfits[index] = tiers[index] < 0 ? 'route' : misfitOf(config, request);
    if (misfits[index]) continue;
    if (isCramped(config, request, outputTokens[index])) tiers[index] += CRAMPED;
    if (proven && !proven[index]) tiers[index] += UNPROVEN;
    if (request.truncates || request.needs.length > 0) tiers[index] += PER_SHORTFALL * shortfallOf(config, request);
    fitting.push(target);
    if (!target.isAvailable(request, now)) continue;
    eligible[index] = 1;
    firstTier = Math.min(firstTier, tiers[index]);
  }
  // When nothing is healthy, everything is worth a try.
  for (const { index } of fitting)
    if (firstTier === Infinity || tiers[index] > firstTier) eligible[index] = Number(firstTier === Infinity);
  // A backend whose list lacks the request's media serves only if no other can, even in its own conversation.
  const lacking = PER_SHORTFALL * SHORTFALL.lacks;
  if (request.needs.length === 0 || firstTier >= lacking) return shortlist;
  for (const { index } of fitting) if (tiers[index] >= lacking) misfits[index] = 'capability';
  return { ...shortlist, fitting: fitting.filter(({ index }) => !misfits[index]) };
}

/** Whether a prompt may also go to this backend: it fits, and is in no later tier of the route than the one in use. */
export function allowsBeside(
  { fitting, eligible, tiers }: Shortlist,
  match: RouteMatch | undefined,
  backend: BackendConfig,
  request: RouteRequest,
): boolean {
  const inUse = Math.min(
    ...fitting.filter(({ index }) => eligible[index]).map(({ index }) => Math.floor(tiers[index]) % PER_SHORTFALL),
  );
  const tier = match ? tierOf(backend.name, match) : 0;
  return tier >= 0 && tier <= inUse && !misfitOf(backend, request) && shortfallOf(backend, request) === 0;
}

/** With no cap stated, a server takes any prompt that fits, and cuts the answer off where the window ends. */
export function isCramped({ contextWindow }: BackendConfig, request: RouteRequest, outputTokens: number): boolean {
  if (contextWindow === undefined || request.maxOutputTokens !== undefined) return false;
  const { inputTokens, longestInputTokens = inputTokens, answers = 1 } = request;
  return PROMPT_MARGIN * longestInputTokens + outputTokens / answers > contextWindow;
}

function tierOf(backend: string, { tiers, othersAllowed }: RouteMatch): number {
  const tier = tiers.findIndex((names) => names.includes(backend));
  return tier < 0 && othersAllowed ? tiers.length : tier;
}

export function refusalOf({ misfits }: Shortlist, backends: BackendConfig[], request: RouteRequest): Refusal {
  const reasons = misfits.flatMap((misfit, index): [BackendConfig, Misfit][] =>
    misfit ? [[backends[index], misfit]] : [],
  );
  return nothingFits(reasons, request);
}
