// Calls one backend through the router's relay, with no routing: within its concurrency limit and a spend cap.
import { setTimeout as sleep } from 'node:timers/promises';

import { costUsd } from '../../crds/price';
import type { Resolution } from '../../crds/resolve';
import type { BackendConfig } from '../../crds/router-config';
import { type Call, readCall } from '../../router-sidecar/apis/call';
import { textOf } from '../../router-sidecar/apis/conversation';
import { chat, completions } from '../../router-sidecar/apis/dialects';
import { arrayOf, type JsonObject, objectOf, parseObject, stringOf } from '../../router-sidecar/apis/json/value';
import { rewriteBody } from '../../router-sidecar/apis/rewrite-body';
import { relay } from '../../router-sidecar/dispatch/relay';
import { CollectingSink } from '../../router-sidecar/dispatch/reply';
import type { Attempts } from '../../router-sidecar/dispatch/reply-reader';
import { Upstream } from '../../router-sidecar/dispatch/upstream';
import type { Destination, Failure, Outcome, Usage } from '../../router-sidecar/values/decision';
import { limitsAt } from '../../router-sidecar/values/output-limits';
import { Refusal } from '../../router-sidecar/values/refusal';
import { Cancellation } from '../../router-sidecar/values/request';
import { SpendCap } from './spend-cap';

/** A judgement: pauses that add up to under 2 s ride out a blip, and a later run takes up what still failed. */
const MOST_ATTEMPTS = 4;
const FIRST_PAUSE_MS = 250;

/** A chat template adds tokens that the body does not show. */
const TEMPLATE_TOKENS = 64;

export interface Reply extends Usage {
  body: JsonObject;
  /** The first choice, and its text followed by any tool calls. */
  choice: JsonObject;
  text: string;
  seconds: number;
  costUsd: number;
}

export class CallFailed extends Error {
  override name = 'CallFailed';

  constructor(
    message: string,
    /** Whether the fault lies with this one prompt, so that others may still succeed. */
    readonly ownFault = false,
  ) {
    super(message);
  }
}

export interface ClientOptions {
  concurrency?: number;
  cap?: SpendCap;
  signal?: AbortSignal;
}

export class BackendClient {
  readonly concurrency: number;
  readonly #upstream = new Upstream();
  readonly #target: Destination;
  readonly #cap: SpendCap;
  readonly #waiting: (() => void)[] = [];
  #inFlight = 0;
  #calls = 0;

  constructor(
    readonly backend: BackendConfig,
    private readonly resolution: Resolution,
    private readonly options: ClientOptions = {},
  ) {
    const key = new Map(Object.entries(resolution.secrets.backendKeys)).get(backend.name);
    this.#target = { config: backend, key, adaptations: new Set() };
    this.concurrency = Math.min(options.concurrency ?? 1, backend.maxConcurrency ?? Infinity);
    this.#cap = options.cap ?? new SpendCap();
  }

  /** Busy and faulty backends are tried again. */
  async post(path: '/chat/completions' | '/completions', body: JsonObject): Promise<Reply> {
    if (this.#inFlight < this.concurrency) this.#inFlight++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      const raw = Buffer.from(JSON.stringify({ ...body, model: this.backend.name }));
      const context = { headers: {}, internal: true };
      return await this.#withRetries(
        readCall(path === chat.path ? chat : completions, raw, context, this.resolution.config),
      );
    } catch (error) {
      throw error instanceof Refusal ? new CallFailed(`${this.backend.name}: ${error.message}`, true) : error;
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#inFlight--;
    }
  }

  close(): Promise<void> {
    return this.#upstream.close();
  }

  async #withRetries(call: Call): Promise<Reply> {
    const { name, price } = this.backend;
    const { signal } = this.options;
    const limit =
      limitsAt(call.request, this.#targetFor(call).config).maxOutputTokens ?? call.request.maxOutputTokens ?? 0;
    for (let attempt = 1; ; attempt++) {
      // No token is shorter than a byte.
      const inputBytes = rewriteBody(call, { backend: this.backend }).length;
      const book = await this.#cap.reserve(costUsd(price, inputBytes + TEMPLATE_TOKENS, limit));
      const started = performance.now();
      const { outcome, failure, body } = await this.#relay(call, limit);
      const usage = failure?.usage ?? outcome.usage;
      const usd = costUsd(price, usage.inputTokens, usage.outputTokens);
      book(usd);
      if (outcome.result === 'completed')
        return { ...usage, ...readReply(body), costUsd: usd, seconds: (performance.now() - started) / 1000 };
      signal?.throwIfAborted();
      if (attempt === MOST_ATTEMPTS || (failure?.kind !== 'busy' && failure?.kind !== 'fault')) {
        const message = stringOf(objectOf(body.error).message).replace(`Backend ${name}: `, '');
        throw new CallFailed(`${name}: ${message.slice(0, 300)}`, !failure || failure.kind === 'overflow');
      }
      await sleep(failure.retryAfterMs ?? FIRST_PAUSE_MS * 2 ** (attempt - 1), undefined, { signal });
    }
  }

  /** A completion scores a given text, so its body must go as it is. */
  #targetFor({ dialect }: Call): Destination {
    const request = { headers: this.backend.request?.headers };
    return dialect === chat
      ? this.#target
      : { ...this.#target, config: { ...this.backend, promptAdaptor: undefined, request } };
  }

  /** One attempt. A backend that is still writing when it is given up on is taken to bill for `limit` tokens. */
  async #relay(call: Call, limit: number): Promise<{ outcome: Outcome; failure?: Failure; body: JsonObject }> {
    const { backend, options } = this;
    let failure: Failure | undefined;
    const decision: Attempts = {
      id: '',
      target: this.#targetFor(call),
      endpoint: backend.endpoints[this.#calls++ % backend.endpoints.length],
      forecast: { quality: 0, outputTokens: limit, costUsd: 0, waitSeconds: 0 },
      // The spend cap needs a limit even where the backend's overrides remove it.
      outputCap: limit || undefined,
      wantsAnswer: false,
      async failOver(cause) {
        failure = cause;
        return false;
      },
      async remember() {},
      nameReply: () => undefined,
      firstToken() {},
      settle() {},
    };
    const [sink, cancellation] = [new CollectingSink(), new Cancellation()];
    const cancel = (): void => cancellation.cancel();
    if (options.signal?.aborted) cancel();
    options.signal?.addEventListener('abort', cancel);
    const outcome = await relay({ call, decision, sink, cancellation }, this.#upstream);
    options.signal?.removeEventListener('abort', cancel);
    return { outcome, failure, body: parseObject(sink.reply?.body.toString() ?? '') ?? {} };
  }
}

function readReply(body: JsonObject): Pick<Reply, 'body' | 'choice' | 'text'> {
  const choice = objectOf(arrayOf(body.choices)[0]);
  const { content, tool_calls: calls } = objectOf(choice.message);
  const called = arrayOf(calls).map((call) => JSON.stringify(objectOf(call).function ?? call));
  return { body, choice, text: [textOf(content ?? choice.text), ...called].filter(Boolean).join('\n') };
}
