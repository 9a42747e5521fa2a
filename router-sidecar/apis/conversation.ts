// The three chat formats name their parts differently but never in conflict, so one reader serves them all.
import type { Capability } from '../../crds/schema/backend';
import { Refusal } from '../values/refusal';
import { estimateTokens } from './estimate-tokens';
import { arrayOf, countOf, isObject, type JsonObject, objectOf, stringOf } from './json/value';
import type { Prompt } from './dialect';
import { mark, markChatMessage, markSealed } from './state-marks';

/** Gemma 3's count. Models differ widely, and this is low enough not to filter out a backend that would have fitted. */
const TOKENS_PER_IMAGE = 256;
/** The types of part that need a capability, in the three APIs and in vLLM's additions to them. */
const MEDIA = new Map(
  Object.entries({
    vision: ['image_url', 'input_image', 'image', 'computer_screenshot'],
    files: ['file', 'input_file', 'document'],
    audio: ['input_audio', 'audio_url', 'audio'],
    video: ['video_url', 'input_video', 'video'],
  }).flatMap(([capability, types]) => types.map((type) => [type, capability as Capability])),
);
/** The tools that the caller runs. Any other may act on the provider's side. Older definitions have no type. */
const CALLERS_TOOLS = new Set<unknown>(['function', 'custom', undefined, null]);
/** The calls and results that a client writes out in full, and that any backend can therefore read. */
const PORTABLE = /^(tool_(use|result)|(function|custom_tool)_call(_output)?)$/;
const CALL = /(tool_use|_call|_request)$/;
const RESULT = /(tool_result|_output|_response)$/;

export function invalid(param: string, problem: string): Refusal {
  return new Refusal('invalid_request', `'${param}' ${problem}.`, { param });
}

/** Reads a cap such as `max_tokens`. Zero and -1 mean "no cap" to some servers, and are theirs to judge. */
export function positiveCount(body: JsonObject, field: string): number | undefined {
  const value = body[field];
  if (value != null && !Number.isInteger(value)) throw invalid(field, 'must be a whole number');
  return countOf(value) || undefined;
}

export function readConversation(messages: unknown, field: string, system?: unknown): Prompt {
  if (!Array.isArray(messages) || messages.length === 0)
    throw invalid(field, 'must be an array of one or more messages');
  const prompt: Prompt = { turns: [], otherTokens: 0, needs: [], replayable: true };
  if (system) prompt.turns.push({ role: 'system', text: readContent(system, prompt) });
  for (let index = 0; index < messages.length; index++) {
    const message: unknown = messages[index];
    if (!isObject(message)) throw invalid(`${field}[${index}]`, 'must be an object');
    if (typeof message.role === 'string') readMessage(message, message.role, prompt);
    else if (typeof message.type === 'string') readPart(message, prompt);
    else if (typeof message.id === 'string') readPart({ ...message, type: 'item_reference' }, prompt);
    else throw invalid(`${field}[${index}].role`, 'must be a string');
  }
  if (prompt.marks) prompt.replayable = false;
  return prompt;
}

/** Notes what the tools and the answer's format ask of a backend. */
export function readOptions(prompt: Prompt, tools: unknown, format: unknown): void {
  if (arrayOf(tools).length > 0) {
    need(prompt, 'tools');
    prompt.otherTokens += estimateTokens(JSON.stringify(tools));
    if (!arrayOf(tools).every(isCallersTool)) prompt.replayable = false;
  }
  if (stringOf(objectOf(format).type).startsWith('json')) need(prompt, 'json');
}

/** The text of a string, or of the text parts in an array. */
export function textOf(content: unknown): string {
  if (typeof content === 'string') return content;
  return arrayOf(content)
    .map((part) => stringOf(objectOf(part).text))
    .filter(Boolean)
    .join('\n');
}

export function need(prompt: Prompt, capability: Capability): void {
  if (!prompt.needs.includes(capability)) prompt.needs.push(capability);
}

function isCallersTool(tool: unknown): boolean {
  const { type, tools } = objectOf(tool);
  return type === 'namespace' ? arrayOf(tools).every(isCallersTool) : CALLERS_TOOLS.has(type);
}

function readMessage(message: JsonObject, role: string, prompt: Prompt): void {
  const text = readContent(message.content, prompt);
  prompt.turns.push({ role, text });
  if (role === 'user') return;
  // Responses can add tools in the middle of a conversation.
  if (message.tools) readOptions(prompt, message.tools, undefined);
  markChatMessage(prompt, message);
  for (const call of arrayOf(message.tool_calls).map(objectOf)) {
    noteToolCall(prompt, call.id, call.function ?? call.custom);
    markChatMessage(prompt, call);
  }
  if (message.function_call) noteToolCall(prompt, '', message.function_call);
  if (role === 'tool') prompt.toolCallId ??= stringOf(message.tool_call_id);
}

function readContent(content: unknown, prompt: Prompt): string {
  for (const part of arrayOf(content)) readPart(objectOf(part), prompt);
  return textOf(content);
}

/** Calls and results are known by the endings of their types, so that a new kind of tool needs no change here. */
function readPart(part: JsonObject, prompt: Prompt): void {
  const type = stringOf(part.type);
  if (type.endsWith('text')) return;
  const capability = MEDIA.get(type);
  if (capability) readMedia(part, capability, prompt);
  else if (CALL.test(type)) noteToolCall(prompt, part.call_id ?? part.id, part.input ?? part.arguments ?? part.action);
  else if (RESULT.test(type)) {
    prompt.toolCallId ??= stringOf(part.call_id ?? part.tool_use_id ?? part.approval_request_id);
    const content = part.content ?? part.output;
    prompt.turns.push({ role: 'tool', text: readContent(isObject(content) ? [content] : content, prompt) });
  } else if (type === 'tool_addition') readOptions(prompt, [objectOf(part.tool).definition], undefined);
  else {
    mark(prompt, part.id ?? part.file_id);
    markSealed(prompt, part);
  }
  if (!PORTABLE.test(type) && (CALL.test(type) || RESULT.test(type))) {
    prompt.replayable = false;
    mark(prompt, part.approval_request_id ?? part.id);
  }
}

function readMedia(part: JsonObject, capability: Capability, prompt: Prompt): void {
  need(prompt, capability);
  const source = objectOf(part.source ?? part.file);
  mark(prompt, part.file_id ?? source.file_id);
  if (capability === 'vision') prompt.otherTokens += TOKENS_PER_IMAGE;
  else if (source.type === 'text') prompt.otherTokens += estimateTokens(stringOf(source.data));
  else if (source.type === 'content') prompt.otherTokens += estimateTokens(readContent(source.content, prompt));
}

function noteToolCall(prompt: Prompt, id: unknown, input: unknown): void {
  prompt.toolCallId = stringOf(id);
  prompt.otherTokens += estimateTokens(JSON.stringify(input ?? ''));
}
