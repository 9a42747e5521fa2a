import type { Counters } from './counters';
import type { WorkQueue } from './work-queue';

/** Prometheus text, under vLLM's names and labels. */
export function renderMetrics(model: string, queue: WorkQueue, counters: Counters): string {
  const name = model.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
  const series: [string, string, number][] = [
    ['vllm:num_requests_waiting', 'gauge', queue.waiting],
    ['vllm:num_requests_running', 'gauge', queue.running],
    ['vllm:request_success_total', 'counter', counters.completed],
    ['vllm:prompt_tokens_total', 'counter', counters.inputTokens],
    ['vllm:generation_tokens_total', 'counter', counters.outputTokens],
  ];
  return series
    .map(([metric, type, value]) => `# TYPE ${metric} ${type}\n${metric}{engine="0",model_name="${name}"} ${value}\n`)
    .join('');
}
