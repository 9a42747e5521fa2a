// The replies of chat completions. Those of completions differ only in a choice's `text`.
import { arrayOf, countOf, isObject, type JsonObject, objectOf, stringOf } from '../json/value';
import { textOf } from '../conversation';
import { noteToolCall, type ApiError, type EventKind, type ReplyFormat, type Tally } from '../dialect';
import { readUsage } from '../openai-usage';
import { markChatMessage } from '../state-marks';

const USAGE = {
  input: 'prompt_tokens',
  inputDetails: 'prompt_tokens_details',
  output: 'completion_tokens',
  outputDetails: 'completion_tokens_details',
};

function errorType(status: number): string {
  if (status === 401) return 'authentication_error';
  if (status === 429) return 'rate_limit_error';
  return status < 500 ? 'invalid_request_error' : 'server_error';
}

function errorBody({ status, code, message, param }: ApiError): JsonObject {
  return { error: { message, type: errorType(status), param: param ?? null, code } };
}

/** Gemini's and llama.cpp's own counts, which some gateways pass on in place of OpenAI's. */
function nativeUsage({ usageMetadata, timings }: JsonObject): JsonObject {
  const { promptTokenCount, candidatesTokenCount, totalTokenCount, cachedContentTokenCount } = objectOf(usageMetadata);
  const { prompt_n: fresh, cache_n: cached = cachedContentTokenCount, predicted_n: written } = objectOf(timings);
  return {
    prompt_tokens: promptTokenCount ?? (countOf(fresh) && Number(fresh) + (countOf(cached) ?? 0)),
    completion_tokens: candidatesTokenCount ?? written,
    total_tokens: totalTokenCount,
    cached_tokens: cached,
  };
}

/** Moonshot puts the counts in each choice, and Groq in a member of its own. Those at the top of the reply win. */
function readAnyUsage(reply: JsonObject, tally: Tally): void {
  tally.serviceTier = stringOf(reply.service_tier) || tally.serviceTier;
  if (isObject(reply.usage) && readUsage(reply.usage, USAGE, tally)) return;
  if (reply.usageMetadata || reply.timings) readUsage(nativeUsage(reply), USAGE, tally);
  for (const member of [...Object.values(reply), ...arrayOf(reply.choices)]) {
    const { index, delta, message, usage = objectOf(delta ?? message).usage } = objectOf(member);
    if (!isObject(usage) || !readUsage(usage, USAGE, tally)) continue;
    if (tally.answers === 1 || index === undefined) continue;
    const counts = (tally.answerTokens ??= new Map()).set(index, tally.outputTokens ?? 0);
    tally.outputTokens = [...counts.values()].reduce((sum, count) => sum + count, 0);
  }
}

/** Reads a whole reply or a chunk, and says whether it holds any output. */
function readChoices(reply: JsonObject, tally: Tally): boolean {
  readAnyUsage(reply, tally);
  tally.replyId ||= stringOf(reply.id);
  let hasOutput = false;
  for (const item of arrayOf(reply.choices)) {
    const choice = objectOf(item);
    const message = objectOf(choice.delta ?? choice.message);
    if (!choice.index) tally.text += textOf(message.content ?? choice.text);
    for (const call of arrayOf(message.tool_calls)) {
      const id = stringOf(objectOf(call).id);
      if (id) tally.toolCallIds.push(id);
      if (tally.toolCalls) readToolCall(objectOf(call), tally);
      markChatMessage(tally, objectOf(call));
    }
    markChatMessage(tally, message);
    if (choice.finish_reason) endChoice(choice.index, tally);
    if (message.content || message.tool_calls || choice.finish_reason) tally.working = false;
    else if (message.reasoning_content || message.reasoning || message.reasoning_details) tally.working = true;
    if (!message.reasoning !== !message.reasoning_content)
      tally.reasoningField = message.reasoning ? 'reasoning' : 'reasoning_content';
    if (choice.finish_reason === 'length') tally.cutOff = true;
    // A cap or a filter explains an empty answer.
    if (choice.finish_reason === 'stop') tally.stopped = true;
    else if (choice.finish_reason) hasOutput = true;
    hasOutput ||= Boolean(choice.text) || holdsOutput(message);
  }
  return hasOutput;
}

/** A call with an id begins there, since some servers give every call the same index. */
function readToolCall(call: JsonObject, tally: Tally): void {
  const { name, arguments: input, input: text } = objectOf(call.function ?? call.custom);
  const ids = (tally.toolCallAt ??= new Map());
  if (call.id) ids.set(call.index, call.id);
  noteToolCall(tally, ids.get(call.index) ?? call.index ?? call, stringOf(name), stringOf(input ?? text));
}

/** Some servers repeat a choice's finish reason, so endings are told apart by index. */
function endChoice(index: unknown, tally: Tally): void {
  tally.finished ||= tally.answers === 1 || (tally.ended ??= new Set()).add(index).size >= tally.answers;
}

/** Any field but the role counts, so that reasoning, audio and future kinds of output are not held back. */
function holdsOutput(delta: JsonObject): boolean {
  for (const field in delta) {
    const value = delta[field];
    if (field !== 'role' && (Array.isArray(value) ? value.length > 0 : value)) return true;
  }
  return false;
}

function readEvent(event: JsonObject, tally: Tally): EventKind {
  if (event.error || event.object === 'error') return 'error';
  if (readChoices(event, tally)) return 'content';
  return isObject(event.usage) && arrayOf(event.choices).length === 0 ? 'usage' : 'preamble';
}

export const chatReply: ReplyFormat = {
  notableEvent:
    /"(?:usage|usageMetadata|timings)"\s*:\s*\{|"finish_reason"\s*:\s*"|"tool_calls"\s*:\s*\[\s*\{|"(?:error|reasoning_details|thinking_blocks|extra_content)"|event: ?error|\[DONE\]/,
  endOfWork: /"content"\s*:\s*(\[|"[^"])/,
  readReply: readChoices,
  readEvent,
  overflowSign: /"code"\s*:\s*"context_length_exceeded"/,
  isErrorBody: (body) => isObject(body.error),
  errorBody,
  errorEvent: (error) => `data: ${JSON.stringify(errorBody(error))}\n\n`,
};
