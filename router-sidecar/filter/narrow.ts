import type { BackendConfig } from '../../crds/router-config';
import type { Backend } from '../backends/backend';
import { limitsAt } from '../values/output-limits';
import type { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import { compareTiers, type Tier } from '../values/tier';
import { type Misfit, misfitOf, nothingFits, SHORTFALL, shortfallOf } from './fit';
import type { RouteMatch } from './route-matcher';

/** For a prompt's estimate being too low. It is a choice, kept small so that a large window stays nearly all usable. */
const PROMPT_MARGIN = 1.05;

/** Which backends may serve a request. Arrays follow the policy's backends. */
export interface Shortlist {
  /** Those that fit, healthy or not. */
  fitting: Backend[];
  /** Why each of the other candidates does not. */
  misfits: (Misfit | undefined)[];
  /** The tier of each that fits. */
  tiers: Tier[];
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
  let first: Tier | undefined;
  for (const target of candidates) {
    const { config, index } = target;
    const route = placeInRoute(config.name, match);
    misfits[index] = route < 0 ? 'route' : misfitOf(config, request);
    if (misfits[index]) continue;
    tiers[index] = {
      shortfall:
        shortfallOf(config, request) + (target.truncation.affects(request, now) ? SHORTFALL.truncatesSilently : 0),
      route,
      isCramped: isCramped(config, request, outputTokens[index]),
      isUnproven: proven !== undefined && !proven[index],
    };
    fitting.push(target);
    if (!target.isAvailable(request, now)) continue;
    eligible[index] = 1;
    if (!first || compareTiers(tiers[index], first) < 0) first = tiers[index];
  }
  // When nothing is healthy, everything is worth a try.
  for (const { index } of fitting)
    if (!first || compareTiers(tiers[index], first) > 0) eligible[index] = Number(!first);
  const isLastResort = ({ index }: Backend): boolean => tiers[index].shortfall >= SHORTFALL.lacks;
  if (!first || first.shortfall >= SHORTFALL.lacks || !fitting.some(isLastResort)) return shortlist;
  for (const { index } of fitting.filter(isLastResort))
    misfits[index] = tiers[index].shortfall >= SHORTFALL.truncatesSilently ? 'truncation' : 'capability';
  return { ...shortlist, fitting: fitting.filter(({ index }) => !misfits[index]) };
}

/** Whether a prompt may also go to this backend: it fits, and is in no later tier of the route than the one in use. */
export function allowsBeside(
  { fitting, eligible, tiers }: Shortlist,
  match: RouteMatch | undefined,
  backend: BackendConfig,
  request: RouteRequest,
): boolean {
  const inUse = Math.min(...fitting.filter(({ index }) => eligible[index]).map(({ index }) => tiers[index].route));
  const route = placeInRoute(backend.name, match);
  return route >= 0 && route <= inUse && !misfitOf(backend, request) && shortfallOf(backend, request) === 0;
}

/** With no cap stated, a server takes any prompt that fits, and cuts the answer off where the window ends. */
function isCramped(backend: BackendConfig, request: RouteRequest, outputTokens: number): boolean {
  const { contextWindow } = backend;
  if (contextWindow === undefined || limitsAt(request, backend).maxOutputTokens !== undefined) return false;
  const { inputTokens, longestInputTokens = inputTokens, answers = 1 } = request;
  return PROMPT_MARGIN * longestInputTokens + outputTokens / answers > contextWindow;
}

/** Negative when the route leaves the backend out. */
function placeInRoute(backend: string, match: RouteMatch | undefined): number {
  if (!match) return 0;
  const place = match.tiers.findIndex((names) => names.includes(backend));
  return place < 0 && match.othersAllowed ? match.tiers.length : place;
}

export function refusalOf({ misfits }: Shortlist, backends: BackendConfig[], request: RouteRequest): Refusal {
  const reasons = misfits.flatMap((misfit, index): [BackendConfig, Misfit][] =>
    misfit ? [[backends[index], misfit]] : [],
  );
  return nothingFits(reasons, request);
}
