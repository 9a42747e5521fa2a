import type { BackendConfig } from '../../crds/router-config';
import { adaptMessages, type PromptAdaptor } from './adapt-prompt';
import type { Adaptation } from './adaptation';
import type { Call } from './call';
import { childSpans, memberValue, withMembers } from './json/splice';
import { isObject } from './json/value';
import { overridden } from './override';
import { priorityAt } from './priority';

type Changes = Map<string, string | undefined>;

export interface Rewrite extends Partial<Adaptation> {
  backend: Pick<BackendConfig, 'model' | 'promptAdaptor' | 'request' | 'engine'>;
  /** From the budget. It wins over the backend's own cap, as that wins over the caller's. */
  outputCap?: number;
  /** As in `Decision`. One in the backend's `request.body` wins over it. */
  priority?: number;
  /** Whether the request only asks for a count of its tokens. */
  counts?: boolean;
}

/** The caller's own bytes, but for the members that routing must change. */
export function rewriteBody(asked: Call, rewrite: Rewrite): Buffer {
  const { backend, outputCap, priority, counts, addUsage, renameCap, omitPriority } = rewrite;
  const call = overridden(asked, backend, counts);
  const changes: Changes = new Map();
  changes.set('model', JSON.stringify(backend.model));
  if (addUsage) changes.set('stream_options', withUsageOption(call));
  if (outputCap !== undefined) capOutput(call, outputCap, changes);
  if (priority !== undefined && backend.request?.body?.priority === undefined)
    changes.set('priority', omitPriority ? undefined : priorityAt(backend, priority)?.toString());
  if (renameCap) useNewerCap(call, changes);
  if (backend.promptAdaptor) adaptPrompt(call, backend.promptAdaptor, changes);
  return withMembers(call.raw, call.spans, changes);
}

function withUsageOption({ raw, spans, body }: Call): string {
  const options = isObject(body.stream_options) && memberValue(raw, spans, 'stream_options');
  if (!options) return '{"include_usage":true}';
  return withMembers(options, childSpans(options), new Map([['include_usage', 'true']])).toString();
}

function capOutput({ dialect, body, prompt }: Call, cap: number, changes: Changes): void {
  if (prompt.maxOutputTokens !== undefined && prompt.maxOutputTokens <= cap) return;
  const used = dialect.capFields.filter((field) => body[field] != null);
  for (const field of used.length > 0 ? used : dialect.capFields.slice(0, 1)) changes.set(field, String(cap));
}

function useNewerCap({ dialect, raw, spans, body }: Call, changes: Changes): void {
  const [older, newer] = dialect.capFields;
  const cap = changes.get(older) ?? memberValue(raw, spans, older)?.toString();
  changes.set(older, undefined);
  if (cap !== undefined && body[newer] == null) changes.set(newer, cap);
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
