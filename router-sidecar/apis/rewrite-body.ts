import type { BackendConfig } from '../../crds/router-config';
import { capAfterOverflow, capForWindow, thinkingBudgetUnder } from '../values/output-limits';
import { adaptMessages, type PromptAdaptor } from './adapt-prompt';
import type { Adaptation } from './adaptation';
import { type Call, parseJsonObject } from './call';
import { childSpans, memberValue, restringify, withMembers } from './json/splice';
import { isObject, objectOf } from './json/value';
import { overridden } from './override';
import { priorityAt } from './priority';

type Changes = Map<string, string | undefined>;

export interface Rewrite extends Partial<Adaptation> {
  backend: Pick<BackendConfig, 'model' | 'promptAdaptor' | 'request' | 'engine' | 'contextWindow'>;
  /** From the budget. It wins over the backend's own cap, as that wins over the caller's. */
  outputCap?: number;
  /** As in `Decision`. One in the backend's `request.body` wins over it. */
  priority?: number;
  /** Whether the request only asks for a count of its tokens. */
  counts?: boolean;
}

/** The caller's own bytes, but for the members that routing must change. */
export function rewriteBody(asked: Call, rewrite: Rewrite): Buffer {
  const { backend, counts, priority, omitPriority } = rewrite;
  const call = repaired(overridden(asked, backend, counts), Boolean(rewrite.plainness));
  const changes: Changes = new Map();
  changes.set('model', JSON.stringify(backend.model));
  if (rewrite.addUsage) changes.set('stream_options', withUsageOption(call));
  if (!counts) capOutput(call, rewrite, changes);
  if (priority !== undefined && backend.request?.body?.priority === undefined)
    changes.set('priority', omitPriority ? undefined : priorityAt(backend, priority)?.toString());
  if (backend.promptAdaptor) adaptPrompt(call, backend.promptAdaptor, changes);
  return withMembers(call.raw, call.spans, changes);
}

function repaired(call: Call, thorough: boolean): Call {
  const body = call.mayHaveTranslatedTurns && call.dialect.repairHistory?.(call.body, thorough);
  if (!body || body === call.body) return call;
  const raw = Buffer.from(restringify(call.raw, call.body, body));
  return { ...call, raw, ...parseJsonObject(raw) };
}

function withUsageOption({ raw, spans, body }: Call): string {
  const options = isObject(body.stream_options) && memberValue(raw, spans, 'stream_options');
  if (!options) return '{"include_usage":true}';
  return withMembers(options, childSpans(options), new Map([['include_usage', 'true']])).toString();
}

function capOutput({ dialect, body, prompt, request }: Call, rewrite: Rewrite, changes: Changes): void {
  const { backend, outputCap = Infinity, window, renameCap, repeatCap } = rewrite;
  const { maxOutputTokens = Infinity } = prompt;
  const { inputTokens, longestInputTokens, thinkingTokens } = request;
  const asked = { inputTokens, longestInputTokens, thinkingTokens, maxOutputTokens: prompt.maxOutputTokens };
  const fitting = window ? capAfterOverflow(asked, window) : capForWindow(asked, backend.contextWindow);
  const cap = Math.min(outputCap, fitting ?? Infinity);
  const [older, newer] = dialect.capFields;
  if (cap < maxOutputTokens) {
    const used = dialect.capFields.filter((field) => body[field] != null);
    for (const field of used.length > 0 ? used : dialect.capFields.slice(0, 1)) changes.set(field, String(cap));
  }
  const thinking = objectOf(body.thinking);
  if (fitting !== undefined && typeof thinking.budget_tokens === 'number') {
    const budget = thinkingBudgetUnder(fitting, thinking.budget_tokens);
    changes.set('thinking', JSON.stringify({ ...thinking, budget_tokens: budget }));
  }
  if (!newer) return;
  const sent = (field: string): string | undefined =>
    changes.get(field) ?? (body[field] == null ? undefined : JSON.stringify(body[field]));
  // Ollama ignores the newer name. Both are sent only where a server that refuses the pair can be asked again.
  if (renameCap) changes.set(newer, sent(newer) ?? sent(older)).set(older, undefined);
  else if (repeatCap || (renameCap === false && outputCap < Infinity)) changes.set(older, sent(older) ?? sent(newer));
}

function adaptPrompt({ dialect, raw, spans, body }: Call, adaptor: PromptAdaptor, changes: Changes): void {
  const { promptField, systemField, textPart } = dialect;
  if (!promptField) return;
  const { system, prefix = '', suffix = '' } = adaptor;
  if (system && systemField && body[systemField] == null) changes.set(systemField, JSON.stringify(system));

  const prompt = body[promptField];
  const original = memberValue(raw, spans, promptField);
  if (typeof prompt === 'string') changes.set(promptField, JSON.stringify(prefix + prompt + suffix));
  else if (Array.isArray(prompt) && original && textPart) {
    const adapted = adaptMessages(prompt, systemField ? { prefix, suffix } : adaptor, textPart);
    const elements = childSpans(original);
    const added = adapted.length - prompt.length;
    const texts = adapted.map((message, index) => {
      const span = message === prompt[index - added] && elements[index - added];
      return span ? original.toString('utf8', span.start, span.end) : JSON.stringify(message);
    });
    changes.set(promptField, `[${texts.join(',')}]`);
  }
}
