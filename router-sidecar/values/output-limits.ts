// How long an answer may be. A backend's `request.body` and its context window can change what the caller asked for.
import type { BackendConfig } from '../../crds/router-config';
import type { RouteRequest } from './request';

type Limits = Pick<RouteRequest, 'maxOutputTokens' | 'thinkingTokens'>;

type Sizes = Limits & Pick<RouteRequest, 'inputTokens' | 'longestInputTokens'>;

/** The estimate of a prompt's tokens can be this much too low. */
export const ESTIMATE_MARGIN = 1.25;
// These are chosen, not measured.
const TEMPLATE_TOKENS = 256;
/** With less room than this for an answer, it is time for the caller to shorten its prompt. It is also Anthropic's least thinking budget. */
const LEAST_ROOM = 1024;

/** The cap on an answer, under its names in all the APIs. */
export const CAP_FIELDS = ['max_completion_tokens', 'max_tokens', 'max_output_tokens'];

const countOf = (value: unknown): number | undefined =>
  Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : undefined;

/** Zero and -1 mean "no cap" to some servers. */
export function capIn(body: Record<string, unknown>, fields = CAP_FIELDS): number | undefined {
  return fields.map((field) => countOf(body[field])).find(Boolean);
}

/** Anthropic's field, which chat servers have copied, then OpenRouter's, Qwen's, vLLM's and Gemini's. */
export function thinkingBudget(body: Record<string, unknown>): number | undefined {
  return countOf(
    Object(body.thinking).budget_tokens ??
      Object(body.reasoning).max_tokens ??
      body.thinking_budget ??
      body.thinking_token_budget ??
      Object(body.extra_body).google?.thinking_config?.thinking_budget,
  );
}

/** OpenAI's field, or Anthropic's. */
export function serviceTierIn({ service_tier: tier, speed }: Record<string, unknown>): string | undefined {
  return speed === 'fast' ? speed : typeof tier === 'string' ? tier : undefined;
}

/** Agents ask for the same large cap on every turn. If only that cap overflows the window, this is the one that fits. */
export function capForWindow(request: Sizes, window = Infinity): number | undefined {
  const { inputTokens, longestInputTokens = inputTokens, maxOutputTokens = 0 } = request;
  if (longestInputTokens + maxOutputTokens <= window) return undefined;
  return lowerCap(request, window - ESTIMATE_MARGIN * longestInputTokens - TEMPLATE_TOKENS);
}

/** The same once a server has found an overflow. The estimate may have been at fault, so the margins are doubled. */
export function capAfterOverflow(request: Sizes, window: number): number | undefined {
  const { inputTokens, longestInputTokens = inputTokens } = request;
  return lowerCap(request, window - (2 * ESTIMATE_MARGIN - 1) * longestInputTokens - 2 * TEMPLATE_TOKENS);
}

function lowerCap({ maxOutputTokens = 0, thinkingTokens }: Limits, room: number): number | undefined {
  return room >= LEAST_ROOM * (thinkingTokens ? 2 : 1) && room < maxOutputTokens ? Math.floor(room) : undefined;
}

/** Providers refuse a thinking budget that leaves nothing of the cap. */
export const thinkingBudgetUnder = (cap: number, budget: number): number => Math.min(budget, Math.floor(cap / 2));

/** The request with the limits under which this backend answers it, which are what must be paid for. */
export function fittedLimitsAt<Request extends Sizes>(
  request: Request,
  backend: Pick<BackendConfig, 'request' | 'contextWindow'>,
): Request {
  const asked = limitsAt(request, backend);
  const cap = capForWindow(asked, backend.contextWindow);
  if (cap === undefined) return asked;
  const thinkingTokens = asked.thinkingTokens && thinkingBudgetUnder(cap, asked.thinkingTokens);
  return { ...asked, maxOutputTokens: cap, thinkingTokens };
}

/** The request with the limits that this backend is asked for, whether or not they fit its window. */
export function limitsAt<Request extends Limits>(request: Request, backend: Pick<BackendConfig, 'request'>): Request {
  const patch = backend.request?.body;
  if (!patch || request.maxOutputTokens === 0) return request;
  return {
    ...request,
    maxOutputTokens: CAP_FIELDS.some((field) => field in patch) ? capIn(patch) : request.maxOutputTokens,
    thinkingTokens: thinkingBudget(patch) ?? request.thinkingTokens,
  };
}
