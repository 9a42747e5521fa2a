// A Messages request as a chat completion.
import { countOf, type JsonObject, objectOf, stringOf } from '../json/value';
import { chatEffort, forcedTool, requiresAll, toolFields } from '../translate/chat-request';
import { checkFields, listAt, type Translate, unknownKind } from '../translate/translation';
import { MessagesHistory } from './chat-history';
import { MessageWriter } from './from-chat';

const FIELDS = new Set([
  ...['model', 'messages', 'system', 'max_tokens', 'stream', 'stop_sequences', 'temperature', 'top_p', 'top_k'],
  ...['tools', 'tool_choice', 'thinking', 'output_config', 'output_format', 'context_management'],
  // These bear on price, speed or bookkeeping, never on the answer, and are left out.
  ...['metadata', 'cache_control', 'service_tier', 'speed', 'diagnostics'],
]);
const OUTPUT_FIELDS = new Set(['effort', 'format']);
const CHOICES = new Map<unknown, string>([
  ['auto', 'auto'],
  ['any', 'required'],
  ['none', 'none'],
]);
/** Chosen, not measured: Anthropic's least budget, 1,024 tokens, is low, and 16,000 or more is high. */
const BUDGETS = { medium: 4096, high: 16_000 };

export const messagesToChat: Translate = (body, raw) => {
  checkFields(body, FIELDS);
  const output = objectOf(body.output_config);
  checkFields(output, OUTPUT_FIELDS, 'output_config.');
  listAt(objectOf(body.context_management).edits, 'context_management.edits').forEach((edit, at) => {
    // A chat template makes its own choice of the earlier reasoning that it shows.
    const { type } = objectOf(edit);
    if (!stringOf(type).startsWith('clear_thinking')) throw unknownKind(`context_management.edits[${at}]`, type);
  });

  const history = new MessagesHistory(body, raw);
  const thinking = objectOf(body.thinking);
  const choice = objectOf(body.tool_choice);
  const stopSequences = listAt(body.stop_sequences, 'stop_sequences');
  const showsReasoning = (thinking.type ?? 'disabled') !== 'disabled';
  return {
    request: {
      messages: history.chat.messages(),
      max_tokens: body.max_tokens,
      stream: body.stream ?? undefined,
      stop: stopSequences.length > 0 ? stopSequences : undefined,
      temperature: body.temperature ?? undefined,
      top_p: body.top_p ?? undefined,
      top_k: body.top_k ?? undefined,
      reasoning_effort: effortOf(thinking, history.effort ?? output.effort),
      response_format: formatOf(output.format ?? body.output_format),
      ...toolFields(
        history.tools(),
        body.tool_choice == null ? undefined : choiceOf(choice),
        !choice.disable_parallel_tool_use,
      ),
    },
    callIds: history.chat.callIds,
    losesReasoning: history.chat.losesReasoning,
    writer: (id) =>
      new MessageWriter({ id, showsReasoning, stopSequences, originalName: (name) => history.originalName(name) }),
  };
};

function effortOf(thinking: JsonObject, effort: unknown): string | undefined {
  // In chat completions any effort turns thinking on.
  if (thinking.type === 'disabled') return 'none';
  const budget = countOf(thinking.budget_tokens);
  if (effort != null || budget === undefined) return chatEffort(effort);
  return budget >= BUDGETS.high ? 'high' : budget >= BUDGETS.medium ? 'medium' : 'low';
}

function choiceOf({ type, name }: JsonObject): unknown {
  if (type === 'tool') return forcedTool(stringOf(name));
  if (!CHOICES.has(type)) throw unknownKind('tool_choice', type);
  return CHOICES.get(type);
}

function formatOf(format: unknown): JsonObject | undefined {
  if (format == null) return undefined;
  const { type, schema } = objectOf(format);
  if (type !== 'json_schema') throw unknownKind('output_config.format', type);
  return { type, json_schema: { name: 'answer', schema, strict: requiresAll(schema) } };
}
