// Token counting, which providers do for nothing. It takes no slot, and is neither billed nor learned from.
import type { Place } from '../values/place';
import { Refusal } from '../values/refusal';
import { apiAt } from '../values/request';
import type { Call } from '../apis/call';
import type { Dispatcher } from './dispatcher';
import { upstreamHeaders } from '../apis/headers';
import { countOf, parseObject } from '../apis/json/value';
import { jsonReply, type Reply } from './reply';
import { rewriteBody } from '../apis/rewrite-body';
import { targetOf } from './upstream';
import { errorBodyFor, readUpstreamError, redact } from '../apis/upstream-error';

// Both are chosen, not measured: an agent waits for the count, and an estimate soon serves it better.
const MOST_ASKED = 2;
const WAIT_MS = 10_000;

/** Asks the backend that would serve the request, so the prompt goes nowhere that the policy would not send it. */
export async function countTokens(dispatcher: Dispatcher, call: Call): Promise<Reply> {
  const { request } = call;
  // A count is most needed for a prompt that may be too long.
  const places = await dispatcher.core.preview({ ...request, longestInputTokens: 0, maxOutputTokens: undefined });
  for (const place of places.filter(({ target }) => apiAt(target, request) === request.api).slice(0, MOST_ASKED)) {
    const reply = await ask(dispatcher, call, place).catch(() => undefined);
    if (reply) return reply;
  }
  if (Date.now() > (request.deadline ?? Infinity)) throw new Refusal('deadline_exceeded', 'No count came in time.');
  const object = call.dialect.provider === 'openai' ? 'response.input_tokens' : undefined;
  const estimate = jsonReply({ object, input_tokens: request.inputTokens });
  estimate.headers['x-signalbox-estimated'] = 'true';
  return estimate;
}

/** Undefined when this backend cannot count. */
async function ask({ upstream }: Dispatcher, call: Call, { target, endpoint }: Place): Promise<Reply | undefined> {
  const { dialect, context } = call;
  const { config, key } = target;
  const { statusCode, headers, body } = await upstream.lineTo(config).agent.request({
    ...targetOf(endpoint, { context, dialect: { path: dialect.path + dialect.countPath } }),
    method: 'POST',
    headers: upstreamHeaders(call, target),
    body: rewriteBody(call, { backend: config }),
    signal: AbortSignal.timeout(Math.max(0, Math.ceil(Math.min(WAIT_MS, (context.deadline ?? Infinity) - Date.now())))),
  });
  const text = redact(await body.text(), key);
  const shown = { 'content-type': 'application/json', 'x-signalbox-backend': config.name };
  if (statusCode === 200) {
    return countOf(parseObject(text)?.input_tokens) === undefined
      ? undefined
      : { status: 200, headers: shown, body: text };
  }
  const error = readUpstreamError(statusCode, headers, text, call);
  if (error.kind !== 'rejected') return undefined;
  return { status: error.status, headers: shown, body: errorBodyFor(dialect, error, config.name) };
}
