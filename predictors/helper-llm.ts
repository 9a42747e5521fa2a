// Short questions to an LLM that helps with routing: the router LLM, the tagger and the classifier.
import { withoutThinking } from './without-thinking';

type Body = Record<string, unknown>;

export interface Question<Answer> {
  /** The messages, a tight `max_tokens`, and any other field that a model which does not think should get. */
  request: Body;
  /** `text` is what follows any thinking. Undefined if the reply holds no answer. */
  read(reply: { text: string; cutOff: boolean; whole: unknown; hasThought: boolean }): Answer | undefined;
}

/** Room to think. It is a choice: several times what a question this small takes, and half of a small window. */
const THINKING_TOKENS = 2048;
/** A model that must think gets this long, whatever the deadline for one that need not. A choice. */
const THINKING_DEADLINE_MS = 10_000;

/** From the quickest to the one that any model takes. Reasoning models refuse a temperature and log-probabilities. */
const FORMS: ((request: Body) => Body)[] = [
  (request) => ({ ...request, temperature: 0 }),
  (request) => ({ ...request, reasoning_effort: 'none', chat_template_kwargs: { enable_thinking: false } }),
  ({ messages }) => ({ messages, max_tokens: THINKING_TOKENS }),
];
const ROOM_TO_THINK = FORMS.length - 1;

/** Finds the quickest form of request that its model answers, and keeps to it. One question makes at most three calls. */
export class HelperLlm {
  #form = 0;
  /** Once a form has worked, an error or a rambling reply is a passing trouble, and no reason to leave it. */
  #isSettled = false;

  constructor(private readonly send: (body: Body) => Promise<unknown>) {}

  /** Rejects if the model cannot be reached. */
  async ask<Answer>({ request, read }: Question<Answer>): Promise<Answer | undefined> {
    for (let form = this.#form; ; form++) {
      const isLast = form === ROOM_TO_THINK;
      const isTrial = !this.#isSettled || form !== this.#form;
      let whole: unknown;
      try {
        whole = await this.send(FORMS[form](request));
      } catch (error) {
        if (isLast || !isTrial) throw error;
        continue;
      }
      const { isThinking, ...reply } = readReply(whole);
      const answer = isThinking ? undefined : read({ ...reply, whole, hasThought: isLast });
      if (answer === undefined && !isLast && (isThinking || (isTrial && reply.cutOff))) continue;
      if (answer !== undefined || isLast) [this.#form, this.#isSettled] = [form, true];
      return answer;
    }
  }

  /** Undefined if it fails or is late. A routing decision must not wait long on another model. */
  async askInTime<Answer>(question: Question<Answer>, deadlineMs: number): Promise<Answer | undefined> {
    const waitMs = this.#form === ROOM_TO_THINK ? THINKING_DEADLINE_MS : deadlineMs;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>((resolve) => (timer = setTimeout(resolve, waitMs, undefined)));
    const answer = await Promise.race([this.ask(question).catch(() => undefined), late]);
    clearTimeout(timer);
    return answer;
  }
}

function readReply(reply: unknown): { text: string; cutOff: boolean; isThinking: boolean } {
  const { message, finish_reason: reason } = Object(Object(reply).choices?.[0]);
  const { content, reasoning, reasoning_content: reasoningContent } = Object(message);
  // Mistral's reasoning models answer in typed pieces.
  const pieces: unknown[] = Array.isArray(content) ? content.map((piece) => Object(piece).text) : [content];
  const written = pieces.filter((piece) => typeof piece === 'string').join('');
  const text = withoutThinking(written).trim();
  const isThinking = text === '' && Boolean(reasoning || reasoningContent || written.trim());
  return { text, cutOff: reason === 'length', isThinking };
}
