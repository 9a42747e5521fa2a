// Calls one backend directly, within its concurrency limit and a spend cap.
import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { parseDuration } from '../../crds/duration';
import { messageOf } from '../../errors/input-error';
import { costUsd } from '../../crds/price';
import type { BackendConfig } from '../../crds/router-config';
import type { Usage } from '../../router-sidecar/values/decision';
import { textOf } from '../../router-sidecar/apis/conversation';
import { estimateTokens } from '../../router-sidecar/apis/estimate-tokens';
import { arrayOf, countOf, type JsonObject, objectOf, parseObject } from '../../router-sidecar/apis/json/value';
import { guardedConnector } from '../../router-sidecar/dispatch/target-guard';
import {
  faultOf,
  readUpstreamError,
  redact,
  type UpstreamError,
  wantsCapRenamed,
} from '../../router-sidecar/apis/upstream-error';
import { SpendCap } from './spend-cap';

/** A judgement: pauses that add up to under 2 s ride out a blip, and a later run takes up what still failed. */
const MOST_ATTEMPTS = 4;
const FIRST_PAUSE_MS = 250;
/** A guard on memory, far above any real answer. */
const MOST_REPLY_BYTES = 64 * 2 ** 20;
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
  key?: string;
  concurrency?: number;
  cap?: SpendCap;
  signal?: AbortSignal;
}

export class BackendClient {
  readonly concurrency: number;
  readonly #agent: Agent;
  readonly #cap: SpendCap;
  readonly #waiting: (() => void)[] = [];
  #inFlight = 0;
  #calls = 0;
  #limitField = 'max_tokens';

  constructor(
    readonly backend: BackendConfig,
    private readonly options: ClientOptions = {},
  ) {
    const timeout = parseDuration(backend.timeouts.response);
    this.concurrency = Math.min(options.concurrency ?? 1, backend.maxConcurrency ?? Infinity);
    this.#cap = options.cap ?? new SpendCap();
    this.#agent = new Agent({
      connect: guardedConnector(parseDuration(backend.timeouts.connect)),
      headersTimeout: timeout,
      bodyTimeout: timeout,
      maxResponseSize: MOST_REPLY_BYTES,
    });
  }

  /** `path` follows the base URL, as in `/chat/completions`. Busy and faulty backends are tried again. */
  async post(path: string, body: JsonObject): Promise<Reply> {
    if (this.#inFlight < this.concurrency) this.#inFlight++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await this.#withRetries(path, body);
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#inFlight--;
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #withRetries(path: string, body: JsonObject): Promise<Reply> {
    const { key, signal } = this.options;
    for (let attempt = 1; ; attempt++) {
      const result = await this.#attempt(path, body);
      if ('choice' in result) return result;
      signal?.throwIfAborted();
      const renamed = wantsCapRenamed(result);
      if (renamed) this.#limitField = 'max_completion_tokens';
      if (attempt === MOST_ATTEMPTS || !(renamed || result.kind === 'busy' || result.kind === 'fault')) {
        const message = `${this.backend.name}: ${redact(result.message, key).slice(0, 300)}`;
        throw new CallFailed(message, result.kind === 'overflow' || result.kind === 'rejected');
      }
      if (!renamed) await sleep(result.retryAfterMs ?? FIRST_PAUSE_MS * 2 ** (attempt - 1), undefined, { signal });
    }
  }

  async #attempt(path: string, { max_tokens: limit, ...fields }: JsonObject): Promise<Reply | UpstreamError> {
    const { model, price, endpoints } = this.backend;
    const { key, signal } = this.options;
    const body = JSON.stringify({ ...fields, model, [this.#limitField]: limit });
    const url = endpoints[this.#calls++ % endpoints.length].url.replace(/\?|$/, `${path}$&`);
    // No token is shorter than a byte.
    const mostUsd = costUsd(price, Buffer.byteLength(body) + TEMPLATE_TOKENS, countOf(limit) ?? 0);
    const book = await this.#cap.reserve(mostUsd);
    const started = performance.now();
    let chargedUsd = 0;
    try {
      const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
      const response = await request(url, { method: 'POST', headers, body, signal, dispatcher: this.#agent });
      const text = await response.body.text();
      const parsed = parseObject(text);
      if (response.statusCode >= 300 || parsed?.error)
        return readUpstreamError(response.statusCode, response.headers, text);
      if (!parsed || arrayOf(parsed.choices).length === 0)
        return faultOf('the reply is not a completion: check the url');
      const reply = readReply(parsed, fields);
      chargedUsd = costUsd(price, reply.inputTokens, reply.outputTokens);
      return { ...reply, costUsd: chargedUsd, seconds: (performance.now() - started) / 1000 };
    } catch (error) {
      // A backend that is still writing when we give up may bill for all of it.
      if (/UND_ERR_(HEADERS|BODY)_TIMEOUT/.test((error as NodeJS.ErrnoException).code ?? '')) chargedUsd = mostUsd;
      return faultOf(messageOf(error));
    } finally {
      book(chargedUsd);
    }
  }
}

function readReply(body: JsonObject, sent: JsonObject): Omit<Reply, 'seconds' | 'costUsd'> {
  const choice = objectOf(arrayOf(body.choices)[0]);
  const { content, tool_calls: calls } = objectOf(choice.message);
  const called = arrayOf(calls).map((call) => JSON.stringify(objectOf(call).function ?? call));
  const text = [textOf(content ?? choice.text), ...called].filter(Boolean).join('\n');
  const usage = objectOf(body.usage);
  const asked = [sent.prompt, ...arrayOf(sent.messages).map((message) => objectOf(message).content)].map(textOf);
  return {
    body,
    choice,
    text,
    inputTokens: countOf(usage.prompt_tokens) ?? estimateTokens(asked.join(' ').trim()),
    outputTokens: countOf(usage.completion_tokens) ?? estimateTokens(text),
  };
}
