// Everything that a row asks, as one chat completion, from however many columns hold it.
import { InputError } from '../../errors/input-error';
import { routedText, type Said } from '../../predictors/routed-text';
import { readConversation, readOptions, textOf } from '../../router-sidecar/apis/conversation';
import { messagesRequest } from '../../router-sidecar/apis/messages/request';
import { responsesRequest } from '../../router-sidecar/apis/responses/request';
import { estimateTokens } from '../../router-sidecar/apis/estimate-tokens';
import { arrayOf, isObject, type JsonObject, objectOf } from '../../router-sidecar/apis/json/value';
import { Untranslatable } from '../../router-sidecar/apis/translate/translation';
import { Refusal } from '../../router-sidecar/values/refusal';
import { badCell, isAbsent } from './cells';
import { chatInCell, chatMessages, isChat } from './chat-messages';
import { embedded } from './embedded';
import { ASKING, type Field, type Fields, namesPrompt, splitFields } from './fields';

export interface WholeRequest {
  messages: JsonObject[];
  tools?: unknown;
  tool_choice?: unknown;
  response_format?: unknown;
}

export interface Asked {
  request: WholeRequest;
  /** What a router would route it on. */
  routed: string;
  /** An estimate for all of it, if there is more than that text. */
  inputTokens?: number;
  /** The answer with which a saved conversation ends. */
  answer?: string;
}

/** The columns that make up the user's message, in the order in which they are joined. */
const PARTS: Field[] = ['instruction', 'prompt', 'context', 'question', 'input', 'text'];
/** A shorter part may occur inside another by chance. */
const LEAST_REPEATED_CHARACTERS = 20;
const ANTHROPIC_PART = /^(tool_use|tool_result|image|document|thinking)$/;

export const turnsOf = ({ messages }: WholeRequest): Said[] => readConversation(messages, 'messages').turns;

/** Undefined when the row asks nothing. With `literal`, a prompt is text even if it reads like a chat. */
export function parseAsked(fields: Fields, literal = false): Asked | undefined {
  const body = embedded(fields.request);
  const asked = isBody(body) ? { request: fromBody(body) } : fromColumns(fields, literal);
  if (asked.request.messages.length === 0) return undefined;
  const prompt = readConversation(asked.request.messages, 'messages');
  readOptions(prompt, asked.request.tools, undefined);
  const { turns, otherTokens } = prompt;
  const routed = routedText(turns);
  if (!routed.trim()) return undefined;
  if (turns.length === 1 && turns[0].text === routed && otherTokens === 0) return { ...asked, routed };
  return { ...asked, routed, inputTokens: turns.reduce((sum, { text }) => sum + estimateTokens(text), otherTokens) };
}

const isBody = (value: unknown): value is JsonObject => isObject(value) && Object.keys(value).some(namesPrompt);

/** A body of chat completions, completions, Responses or Anthropic's Messages. */
function fromBody(body: JsonObject): WholeRequest {
  const isAnthropic =
    body.system != null ||
    arrayOf(body.tools).some((tool) => objectOf(tool).input_schema) ||
    arrayOf(body.messages).some((message) =>
      arrayOf(objectOf(message).content).some((part) => ANTHROPIC_PART.test(String(objectOf(part).type))),
    );
  if (Array.isArray(body.messages) && !isAnthropic) return withOptions(chatMessages(body.messages), body);
  if (body.messages == null && body.input == null) return fromColumns(splitFields(body).fields, true).request;

  const { toChat, readPrompt } = body.messages ? messagesRequest : responsesRequest;
  try {
    try {
      const chat: JsonObject = JSON.parse(JSON.stringify(toChat?.(body, Buffer.from(JSON.stringify(body))).request));
      return withOptions(chatMessages(arrayOf(chat.messages)), chat);
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error;
      return { messages: chatMessages(readPrompt(body).turns) };
    }
  } catch (error) {
    throw error instanceof Refusal ? new InputError(error.message) : error;
  }
}

function withOptions(messages: JsonObject[], { tools, tool_choice, response_format }: JsonObject): WholeRequest {
  return {
    messages,
    // Some data sets list bare functions.
    ...(arrayOf(tools).length > 0 && {
      tools: arrayOf(tools).map((tool) => (objectOf(tool).type ? tool : { type: 'function', function: tool })),
      ...(!isAbsent(tool_choice) && { tool_choice }),
    }),
    ...(isObject(response_format) && { response_format }),
  };
}

function fromColumns(fields: Fields, literal: boolean): Pick<Asked, 'request' | 'answer'> {
  const texts = new Map<Field, string>();
  // Beside a prompt, a `conversation` or `request` that is no chat is an id.
  const hasParts = PARTS.some((field) => field !== 'context' && field in fields);
  let chat: JsonObject[] = [];
  let inner: Partial<WholeRequest> = {};
  for (const field of ['messages', ...PARTS, 'request'] as const) {
    const value = literal ? fields[field] : chatInCell(fields[field]);
    if (isChat(value) || isChat(objectOf(value).messages)) {
      if (chat.length > 0) continue;
      inner = fromBody(isObject(value) ? value : { messages: value });
      chat = inner.messages ?? [];
    } else if (PARTS.includes(field) || !hasParts) texts.set(field, partText(field, value));
  }
  // Beside a prompt and a model, `text` is that model's answer.
  if (fields.prompt && 'model' in fields) texts.delete('text');
  const asks = ASKING.some((field) => texts.get(field)?.trim());
  const said = asks || chat.length > 0 ? userMessage(texts, chat, fields.choices) : '';
  const messages = [...historyOf(fields.history), ...chat, ...(said ? [{ role: 'user', content: said }] : [])];
  const answers = messages.splice(messages.findLastIndex(({ role }) => role !== 'assistant') + 1);
  const system = textOf(fields.system);
  if (!isAbsent(system) && !messages.some(({ role, content }) => role === 'system' && content === system)) {
    messages.unshift({ role: 'system', content: system });
  }
  const [tools, tool_choice, response_format] = [fields.tools, fields.toolChoice, fields.responseFormat].map(embedded);
  return {
    request: withOptions(asks || chat.length > 0 ? messages : [], { tools, tool_choice, response_format, ...inner }),
    answer: answers.length > 0 ? textOf(answers[0].content) : undefined,
  };
}

function partText(field: Field, value: unknown): string {
  if (value == null || typeof value !== 'object') return String(value ?? '');
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value.join('\n\n');
  if (field === 'context' || field === 'input') return JSON.stringify(value);
  throw badCell(field, value, 'text, or chat messages');
}

/** Data sets often hold both the pieces and the whole, so a part that is already said is not said again. */
function userMessage(texts: Map<Field, string>, chat: JsonObject[], choices: unknown): string {
  const inChat = chat.map(({ content }) => textOf(content));
  const lead = ['prompt', 'question', 'instruction'].map((field) => texts.get(field as Field)).find(Boolean);
  // Alpaca's `text` is the instruction followed by its answer.
  if (lead && texts.get('text')?.includes(lead)) texts.delete('text');
  const all = [...texts].filter(([field, text]) =>
    ASKING.includes(field) && !lead ? text.trim() : !isBlank(field, text),
  );
  const parts = [...new Set(all.map(([, text]) => text))];
  const fresh = parts.filter(
    (text) =>
      !inChat.some((other) => other.includes(text)) &&
      !(text.length >= LEAST_REPEATED_CHARACTERS && parts.some((other) => other !== text && other.includes(text))),
  );
  const options = optionsOf(choices);
  const listed = fresh.length === 0 || options.every((option) => fresh.some((text) => lists(text, option)));
  const lettered = options.map((option, at) => `${String.fromCharCode(65 + at)}. ${option}`).join('\n');
  return [...fresh, ...(listed ? [] : [lettered])].join('\n\n');
}

/** "None" or "n/a" may be a question, but beside one it is an empty cell. */
const isBlank = (field: Field, text: string): boolean =>
  ['context', 'input', 'text'].includes(field) ? isAbsent(text) : !text.trim();

const lists = (text: string, option: string): boolean => text.includes(`. ${option}`) || text.includes(`) ${option}`);

function optionsOf(choices: unknown): string[] {
  const value = embedded(choices);
  const options = arrayOf(objectOf(value).text ?? value);
  return options.length <= 26 && options.every((option) => typeof option !== 'object') ? options.map(String) : [];
}

function historyOf(history: unknown): JsonObject[] {
  const value = embedded(history);
  if (Array.isArray(value)) return chatMessages(value);
  if (isAbsent(value)) return [];
  if (typeof value !== 'string') throw badCell('history', value, 'text, or chat messages');
  return [{ role: 'system', content: `The conversation so far:\n${value}` }];
}
