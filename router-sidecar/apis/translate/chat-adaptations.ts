// Chat servers disagree about what a translated request may hold. Each adaptation is another way to say the same thing.
// A complaint is matched by the field that it is about, not by its wording.
import { type JsonObject, stringOf } from '../json/value';
import { shortCallId } from './call-ids';
import { type ChatMessage, type ChatPart, type ChatRequest, textPart } from './chat-request';

interface ChatAdaptation {
  /** What is remembered of a backend that needs it. It names all of the request's shape that the need depends on. */
  name: string | ((request: ChatRequest) => string);
  /** Matches a complaint that is about it. */
  subject?: RegExp;
  /** When a complaint is about nothing that is known, plainer forms are tried in turn. This is the first that includes it. */
  plainness?(request: ChatRequest, learned: ReadonlySet<string>): number;
  /** Undefined when it would change nothing. */
  apply(request: ChatRequest): ChatRequest | undefined;
}

type ReasoningField = 'reasoning' | 'reasoning_content';

export const writesReasoningIn = (field: ReasoningField): string => `writes ${field}`;

const WANTS_REASONING = 'wants reasoning_content';
const EFFORT = /reasoning.?effort|support thinking|thinking.(budget|level)|budget \d/i;
/** The first is read by vLLM, SGLang and llama.cpp, and the second by DeepSeek, Kimi and GLM. */
const THINKING_OFF = { chat_template_kwargs: { enable_thinking: false }, thinking: { type: 'disabled' } };
/** Gemini's own stand-in, for a call that another model made. */
const UNSIGNED = { google: { thought_signature: 'skip_thought_signature_validator' } };

const first = (): number => 1;

/** OpenAI's models take some levels only when there are no tools. */
const refusedEffort = ({ reasoning_effort: effort = 'unset', tools }: ChatRequest): string =>
  `refuses effort ${String(effort)}${tools ? ' with tools' : ''}`;

const without =
  (field: string): ChatAdaptation['apply'] =>
  (request) =>
    request[field] === undefined ? undefined : { ...request, [field]: undefined };

function withMessages(request: ChatRequest, messages: ChatMessage[]): ChatRequest | undefined {
  const same = messages.length === request.messages.length && messages.every((m, at) => m === request.messages[at]);
  return same ? undefined : { ...request, messages };
}

const eachMessage =
  (change: (message: ChatMessage) => ChatMessage): ChatAdaptation['apply'] =>
  (request) =>
    withMessages(request, request.messages.map(change));

function withCalls(message: ChatMessage, change: (call: JsonObject) => JsonObject): ChatMessage {
  const calls = message.tool_calls?.map(change);
  return calls?.some((call, at) => call !== message.tool_calls?.[at]) ? { ...message, tool_calls: calls } : message;
}

const withoutReasoning = (field: ReasoningField): ChatAdaptation['apply'] =>
  eachMessage((message) => (message[field] === undefined ? message : { ...message, [field]: undefined }));

/** Applied in this order. Past reasoning starts out under both of its names. */
const CHAT_ADAPTATIONS: ChatAdaptation[] = [
  { name: writesReasoningIn('reasoning'), apply: withoutReasoning('reasoning_content') },
  {
    // The turn may be another model's, or the caller may not have been shown its reasoning. One space is enough.
    name: WANTS_REASONING,
    subject: /reasoning_content/,
    apply: eachMessage((message) =>
      message.role === 'assistant' && !message.reasoning_content
        ? { ...message, reasoning_content: message.reasoning ?? ' ' }
        : message,
    ),
  },
  { name: writesReasoningIn('reasoning_content'), apply: withoutReasoning('reasoning') },
  {
    name: 'no reasoning_content',
    subject: /reasoning_content/,
    plainness: (_, learned) =>
      learned.has(WANTS_REASONING) || learned.has(writesReasoningIn('reasoning_content')) ? Infinity : 1,
    apply: withoutReasoning('reasoning_content'),
  },
  { name: 'no reasoning', subject: /[.'"`]reasoning\b/, plainness: first, apply: withoutReasoning('reasoning') },
  {
    // A server that lacks this level may have a switch. A model that has neither is asked to think as little as it can.
    name: refusedEffort,
    subject: EFFORT,
    plainness: () => 2,
    apply: (request) =>
      request.reasoning_effort === 'none' ? { ...request, reasoning_effort: 'low', ...THINKING_OFF } : undefined,
  },
  {
    name: 'no thinking switches',
    subject: /chat_template_kwargs|[.'"`:] ?thinking\b(?!.(budget|level|mode))/,
    plainness: () => 3,
    apply: (request) =>
      request.thinking ? { ...request, thinking: undefined, chat_template_kwargs: undefined } : undefined,
  },
  {
    name: refusedEffort,
    subject: EFFORT,
    plainness: (request) => (request.thinking ? 3 : 1),
    apply: (request) => (request.reasoning_effort === 'none' ? undefined : without('reasoning_effort')(request)),
  },
  {
    // From GPT-5.6, chat completions take tools only with reasoning turned off.
    name: refusedEffort,
    subject: /tools.{0,80}reasoning.?effort/i,
    apply: (request) =>
      request.tools && !request.reasoning_effort ? { ...request, reasoning_effort: 'none' } : undefined,
  },
  { name: 'no verbosity', subject: /verbosity/i, plainness: first, apply: without('verbosity') },
  {
    name: 'short call ids',
    subject: /tool.?call.?id|tool_(calls|use).{0,8}\bid\b/i,
    plainness: first,
    apply: eachMessage((message) =>
      message.tool_call_id
        ? { ...message, tool_call_id: shortCallId(message.tool_call_id) }
        : withCalls(message, (call) => ({ ...call, id: shortCallId(stringOf(call.id)) })),
    ),
  },
  {
    name: 'no extra_content',
    subject: /extra_content/,
    plainness: first,
    apply: eachMessage((message) =>
      withCalls(message, (call) => (call.extra_content ? { ...call, extra_content: undefined } : call)),
    ),
  },
  {
    name: 'wants signatures',
    subject: /thought.signature/i,
    apply: eachMessage((message) =>
      message.tool_calls?.[0].extra_content
        ? message
        : withCalls(message, (call) => ({ ...call, extra_content: UNSIGNED })),
    ),
  },
  {
    // The chat templates of Qwen, Gemma and Mistral models insist on this.
    name: 'alternating turns',
    subject: /system (message|role)|role .?system|must alternate/i,
    plainness: first,
    apply: (request) => withMessages(request, alternating(request.messages)),
  },
  {
    name: 'no user turn after a result',
    subject: /after role .?tool/i,
    plainness: first,
    apply: (request) =>
      withMessages(
        request,
        request.messages.flatMap((message, at, all): ChatMessage[] =>
          message.role === 'user' && all[at - 1]?.role === 'tool'
            ? [{ role: 'assistant', content: 'I have the results.' }, message]
            : [message],
        ),
      ),
  },
];

/** Later system messages become the user's, and neighbouring user messages become one. */
function alternating(messages: ChatMessage[]): ChatMessage[] {
  const runs: ChatMessage[][] = [];
  for (const [at, original] of messages.entries()) {
    const late = original.role === 'system' && at > 0;
    const message: ChatMessage = late
      ? { role: 'user', content: `<system>\n${original.content}\n</system>` }
      : original;
    const run = runs.at(-1);
    if (message.role === 'user' && run?.[0].role === 'user') run.push(message);
    else runs.push([message]);
  }
  return runs.map((run) => (run.length === 1 ? run[0] : { role: 'user', content: joined(run) }));
}

function joined(run: ChatMessage[]): string | ChatPart[] {
  const contents = run.map(({ content }) => content ?? '');
  if (contents.every((content) => typeof content === 'string')) return contents.join('\n\n');
  return contents.flatMap((content) => (typeof content === 'string' ? [textPart(content)] : content));
}

/** One that was not applied, and would have changed something. */
export interface UntriedAdaptation {
  name: string;
  subject?: RegExp;
  plainness: number;
}

/** The request with the named adaptations, and with all up to this plainness. `untried` is given the others. */
export function chatForm(
  original: ChatRequest,
  names: ReadonlySet<string>,
  upTo = 0,
  untried?: UntriedAdaptation[],
): ChatRequest {
  let request = original;
  for (const { name: naming, subject, plainness: rank, apply } of CHAT_ADAPTATIONS) {
    const name = typeof naming === 'string' ? naming : naming(request);
    const plainness = rank?.(request, names) ?? Infinity;
    if (names.has(name) || plainness <= upTo) request = apply(request) ?? request;
    else if (untried && apply(request)) untried.push({ name, subject, plainness });
  }
  return request;
}
