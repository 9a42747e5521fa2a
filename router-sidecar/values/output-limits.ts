// How long an answer may be. A backend's `request.body` can change what the caller asked for.
import type { BackendConfig } from '../../crds/router-config';
import type { RouteRequest } from './request';

type Limits = Pick<RouteRequest, 'maxOutputTokens' | 'thinkingTokens'>;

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

/** The request with the limits under which this backend answers it, which are what must fit and be paid for. */
export function limitsAt<Request extends Limits>(request: Request, backend: Pick<BackendConfig, 'request'>): Request {
  const patch = backend.request?.body;
  if (!patch || request.maxOutputTokens === 0) return request;
  return {
    ...request,
    maxOutputTokens: CAP_FIELDS.some((field) => field in patch) ? capIn(patch) : request.maxOutputTokens,
    thinkingTokens: thinkingBudget(patch) ?? request.thinkingTokens,
  };
}
