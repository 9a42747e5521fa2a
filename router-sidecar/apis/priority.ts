// A request's priority as model servers take it. Under a policy with workloads, only the router may state one.
import type { BackendConfig } from '../../crds/router-config';

/** Those of vLLM, of SGLang, and of llm-d's endpoint picker under its present and earlier names. */
export const PRIORITY_HEADERS = [
  'x-vllm-priority',
  'x-override-priority',
  'x-llm-d-inference-objective',
  'x-llm-d-inference-fairness-id',
  'x-gateway-inference-objective',
  'x-gateway-inference-fairness-id',
];

/** What older vLLM, and SGLang if so configured, answer when they do not schedule by priority. */
export const REFUSES_PRIORITY = /Priority scheduling is not enabled|Using priority is disabled/i;

/** The body's `priority` for a backend. Undefined unless its engine is known to take one, as others refuse the field. */
export function priorityAt({ engine }: Pick<BackendConfig, 'engine'>, priority: number): number | undefined {
  // SGLang puts a request without a priority last, where vLLM takes it for 0.
  if (engine === 'sglang') return priority;
  return engine === 'vllm' && priority !== 0 ? -priority : undefined;
}
