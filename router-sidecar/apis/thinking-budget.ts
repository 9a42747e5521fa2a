import { countOf, type JsonObject, objectOf } from './json/value';

/** Anthropic's field, which chat servers have copied, then OpenRouter's, Qwen's, vLLM's and Gemini's. */
export function thinkingBudget(body: JsonObject): number | undefined {
  return countOf(
    objectOf(body.thinking).budget_tokens ??
      objectOf(body.reasoning).max_tokens ??
      body.thinking_budget ??
      body.thinking_token_budget ??
      objectOf(objectOf(objectOf(body.extra_body).google).thinking_config).thinking_budget,
  );
}
