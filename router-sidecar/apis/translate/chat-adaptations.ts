// What translation adds that some chat servers refuse, and the plainer request that says the same without it.
import { type ChatMessage, type ChatPart, type ChatRequest, textPart } from './chat-request';

export interface ChatAdaptation {
  name: string;
  /** Matches a server's complaint. */
  askedBy: RegExp;
  /** Undefined when the request has nothing to give up. */
  apply(request: ChatRequest): ChatRequest | undefined;
}

const withoutHint = (field: string, askedBy: RegExp): ChatAdaptation => ({
  name: `no ${field}`,
  askedBy,
  apply: (request) => (request[field] === undefined ? undefined : { ...request, [field]: undefined }),
});

export const CHAT_ADAPTATIONS: ChatAdaptation[] = [
  withoutHint('reasoning_effort', /reasoning.?effort|does not support thinking/i),
  withoutHint('verbosity', /verbosity/i),
  {
    name: 'no reasoning_content',
    askedBy: /reasoning_content/,
    apply(request) {
      if (request.messages.every((message) => message.reasoning_content === undefined)) return undefined;
      return {
        ...request,
        messages: request.messages.map((message) => ({ ...message, reasoning_content: undefined })),
      };
    },
  },
  {
    // The chat templates of Qwen, Gemma and Mistral models raise these.
    name: 'alternating turns',
    askedBy: /system message must be at the beginning|roles must alternate|unexpected role 'system'/i,
    apply(request) {
      const messages = alternating(request.messages);
      const same = messages.length === request.messages.length && messages.every((m, at) => m === request.messages[at]);
      return same ? undefined : { ...request, messages };
    },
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
