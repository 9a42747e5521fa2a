// The replies of Anthropic's Messages API.
import { arrayOf, countOf, isObject, type JsonObject, objectOf, stringOf } from '../json/value';
import { noteToolCall, type ApiError, type ReplyFormat, type Tally } from '../dialect';
import { markSealed, markStored } from '../state-marks';

const ERROR_TYPES: Record<number, string> = {
  401: 'authentication_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  503: 'overloaded_error',
  504: 'timeout_error',
  529: 'overloaded_error',
};

const TOO_LONG = 'prompt is too long';

function errorBody({ status, code, message }: ApiError): JsonObject {
  const type = ERROR_TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'api_error');
  // Claude Code shortens its history when it reads these words.
  const lead = code === 'context_length_exceeded' && !message.includes(TOO_LONG) ? `${TOO_LONG}: ` : '';
  const details = code === 'thread_unsupported_request' ? { error_code: code } : undefined;
  return { type: 'error', error: { type, message: lead + message, code, details } };
}

/** A stream repeats its counts, and may leave some out the second time. */
function readUsage(usage: JsonObject, tally: Tally): void {
  // Compaction is billed, but left out of the main counts.
  const parts = [
    usage,
    ...arrayOf(usage.iterations)
      .map(objectOf)
      .filter(({ type }) => type === 'compaction'),
  ];
  const sum = (count: (part: JsonObject) => unknown, earlier = 0): number =>
    Math.max(
      earlier,
      parts.reduce((total, part) => total + (countOf(count(part)) ?? 0), 0),
    );

  tally.serviceTier =
    usage.speed === 'fast' ? 'fast' : (tally.serviceTier ?? (stringOf(usage.service_tier) || undefined));
  tally.reasoningTokens = countOf(objectOf(usage.output_tokens_details).thinking_tokens) ?? tally.reasoningTokens;
  if (countOf(usage.output_tokens) !== undefined) tally.outputTokens = sum((part) => part.output_tokens);
  if (countOf(usage.input_tokens) === undefined) return;
  const { cachedInputTokens, cacheWriteTokens, hourCacheWriteTokens } = tally.cache ?? {};
  const read = sum((part) => part.cache_read_input_tokens, cachedInputTokens);
  const written = sum((part) => part.cache_creation_input_tokens, cacheWriteTokens);
  const forAnHour = sum((part) => objectOf(part.cache_creation).ephemeral_1h_input_tokens, hourCacheWriteTokens);
  // Unlike OpenAI's, this input count leaves out the cache.
  tally.inputTokens = Math.max(sum((part) => part.input_tokens) + read + written, tally.inputTokens ?? 0);
  if (read + written > 0)
    tally.cache = { cachedInputTokens: read, cacheWriteTokens: written, hourCacheWriteTokens: forAnHour };
}

/** A stream opens a call with an empty input, and then sends the input's text in pieces. */
function readToolUse({ type, name, input, partial_json: piece }: JsonObject, tally: Tally): void {
  const whole = Object.keys(objectOf(input)).length > 0 ? JSON.stringify(input) : '';
  if (type === 'tool_use' || type === 'input_json_delta')
    noteToolCall(tally, tally.toolCallIds.length, stringOf(name), whole + stringOf(piece));
}

/** Reads a block or a part of one, and says whether it holds anything of the answer. */
function readBlock(block: JsonObject, tally: Tally): boolean {
  tally.text += stringOf(block.text);
  if (stringOf(block.type).endsWith('tool_use')) tally.toolCallIds.push(stringOf(block.id));
  if (tally.toolCalls) readToolUse(block, tally);
  markSealed(tally, block);
  markStored(tally, block.container);
  return block.type === 'text' || block.type === 'text_delta' ? Boolean(block.text) : block.type !== undefined;
}

/** Says whether the reason, such as a cap or a refusal, explains an empty answer. */
function readStop({ stop_reason: reason }: JsonObject, tally: Tally): boolean {
  if (reason === 'end_turn') tally.stopped = true;
  return Boolean(reason) && reason !== 'end_turn';
}

export const messagesReply: ReplyFormat = {
  notableEvent: /message_(delta|stop)|content_block_start|signature_delta|compaction_delta|"error"|event: ?error/,
  refusesLate: true,

  readReply(reply, tally) {
    readUsage(objectOf(reply.usage), tally);
    tally.replyId = stringOf(reply.id);
    markStored(tally, reply.container);
    const output = arrayOf(reply.content).filter((block) => readBlock(objectOf(block), tally));
    return readStop(reply, tally) || output.length > 0;
  },

  readEvent(event, tally) {
    if (event.type === 'error' || event.error) return 'error';
    if (event.type === 'message_start') {
      tally.replyId = stringOf(objectOf(event.message).id);
      // Its output count is a placeholder, which would hide the estimate for a stream that is cut short.
      readUsage({ ...objectOf(objectOf(event.message).usage), output_tokens: undefined }, tally);
      return 'preamble';
    }
    const block = objectOf(event.content_block ?? event.delta);
    const hasOutput = readBlock(block, tally) || readStop(block, tally);
    if (isObject(event.usage)) readUsage(event.usage, tally);
    if (event.type === 'message_stop') tally.finished = true;
    if (event.content_block) tally.working = block.type !== 'text' && block.type !== 'tool_use';
    return hasOutput && !(block.type === 'thinking' && !block.thinking) ? 'content' : 'preamble';
  },

  overflowSign: /prompt is too long|exceed context limit: \d/,
  keepAliveEvent: 'event: ping\ndata: {"type":"ping"}\n\n',
  isErrorBody: (body) => body.type === 'error' && isObject(body.error),
  errorBody,
  errorEvent: (error) => `event: error\ndata: ${JSON.stringify(errorBody(error))}\n\n`,
};
