// Whether a backend can serve a request at all, and what to say when none can.
import { awaitsReplica } from '../../crds/capacity';
import type { BackendConfig } from '../../crds/router-config';
import type { Capability } from '../../crds/schema/backend';
import { capForWindow, limitsAt } from '../values/output-limits';
import { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';

export type Misfit = 'excluded' | 'api' | 'capability' | 'window' | 'truncation' | 'endpoints' | 'route';

const MAX_NAMED = 10;
/** Lists written before these existed lack them whatever the model can do, so they only make a preference. */
const PREFERRED: Capability[] = ['files', 'audio', 'video'];

export function misfitOf(backend: BackendConfig, request: RouteRequest): Misfit | undefined {
  const { apis, capabilities, endpoints, name } = backend;
  const subset = request.endpointSubset;
  if (request.excluded?.includes(name)) return 'excluded';
  const speaks = apis?.includes(request.api) ?? true;
  if (!speaks && !(request.translatable && apis?.includes('chat'))) return 'api';
  if (capabilities && request.needs.some((need) => !capabilities.includes(need) && !PREFERRED.includes(need)))
    return 'capability';
  if (overflows(backend, request) && !(request.truncates && speaks) && !fitsLowerCap(backend, request)) return 'window';
  if (awaitsReplica(backend)) return undefined;
  if (subset ? !endpoints.some(({ address }) => subset.has(address)) : endpoints.length === 0) return 'endpoints';
  return undefined;
}

/** How a backend that fits falls short. From `lacks` up, it serves only if no other can, even in its own conversation. */
export const SHORTFALL = {
  /** The prompt must be truncated, as the caller allows, or the output cap lowered. */
  window: 1,
  /** It lists no capabilities, and the request has media. */
  undeclared: 2,
  /** It cannot read the signed or encrypted reasoning in the history. */
  losesReasoning: 4,
  /** Its capabilities lack the request's media. */
  lacks: 8,
  /** It has been seen to drop part of a prompt this long, without saying so. */
  truncatesSilently: 16,
};

export function shortfallOf(backend: BackendConfig, request: RouteRequest): number {
  const { capabilities, apis } = backend;
  const undeclared = request.needs.some((need) => PREFERRED.includes(need) && !capabilities?.includes(need));
  const media = undeclared ? (capabilities ? SHORTFALL.lacks : SHORTFALL.undeclared) : 0;
  const reasoning = request.losesReasoningInChat && apis && !apis.includes(request.api) ? SHORTFALL.losesReasoning : 0;
  return media + reasoning + (overflows(backend, request) ? SHORTFALL.window : 0);
}

export function describeMisfit(misfit: Misfit, backend: BackendConfig, request: RouteRequest): string {
  switch (misfit) {
    case 'excluded':
      return 'is excluded from this request';
    case 'api':
      return request.whyUntranslatable && backend.apis?.includes('chat')
        ? `does not serve the ${request.api} API, and the request cannot be translated: ${request.whyUntranslatable}`
        : `does not serve the ${request.api} API`;
    case 'capability':
      return `lacks ${request.needs.filter((need) => !backend.capabilities?.includes(need)).join(' and ')}`;
    case 'window':
      return `has a context window of ${backend.contextWindow} tokens, and the prompt and requested output need about ${tokensNeeded(backend, request)}`;
    case 'truncation':
      return 'has been seen to truncate a prompt this long';
    case 'endpoints':
      return backend.endpoints.length > 0 ? 'has no endpoint in the allowed subset' : 'has no ready endpoint';
    case 'route':
      return 'is outside the matched route';
  }
}

/** The code follows the backend that came closest, so that a passing fault is not blamed on the caller. */
export function nothingFits(misfits: [BackendConfig, Misfit][], request: RouteRequest): Refusal {
  if (misfits.length === 0) return new Refusal('no_healthy_backend', 'the policy selects no backend');
  const reasons = misfits
    .slice(0, MAX_NAMED)
    .map(([backend, misfit]) => `${backend.name} ${describeMisfit(misfit, backend, request)}`);
  const message = `no backend can serve this request: ${reasons.join('; ')}`;
  const some = (kind: Misfit): boolean => misfits.some(([, misfit]) => misfit === kind);
  if (some('endpoints')) return new Refusal('no_healthy_backend', message, { retryAfterMs: 1000 });
  return new Refusal(some('window') ? 'context_length_exceeded' : 'no_capable_backend', message);
}

function overflows(backend: BackendConfig, request: RouteRequest): boolean {
  return backend.contextWindow !== undefined && tokensNeeded(backend, request) > backend.contextWindow;
}

function fitsLowerCap(backend: BackendConfig, request: RouteRequest): boolean {
  return capForWindow(limitsAt(request, backend), backend.contextWindow) !== undefined;
}

function tokensNeeded(backend: BackendConfig, request: RouteRequest): number {
  const { inputTokens, longestInputTokens = inputTokens, maxOutputTokens = 0 } = limitsAt(request, backend);
  return Math.ceil(longestInputTokens + maxOutputTokens);
}
