// Token counting, which providers do for nothing. It takes no slot, and is neither billed nor learned from.
import type { Call } from '../apis/call';
import { countOf, parseObject } from '../apis/json/value';
import { rewriteBody } from '../apis/rewrite-body';
import { errorBodyFor, readUpstreamError, redact } from '../apis/upstream-error';
import type { Place } from '../values/place';
import { Refusal } from '../values/refusal';
import { apiAt } from '../values/request';
import type { Dispatcher } from './dispatcher';
import { jsonReply, type Reply } from './reply';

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
async function ask({ upstream }: Dispatcher, call: Call, place: Place): Promise<Reply | undefined> {
  const { dialect, context } = call;
  const { config, key } = place.target;
  const { statusCode, headers, body } = await upstream.request(
    place,
    { context, dialect: { ...dialect, path: dialect.path + dialect.countPath } },
    { method: 'POST', body: rewriteBody(call, { backend: config, counts: true }), waitMs: WAIT_MS },
  );
  const text = redact(await body.text(), key);
  const shown = { 'content-type': 'application/json', 'x-signalbox-backend': config.name };
  if (statusCode === 200) {
    return countOf(parseObject(text)?.input_tokens) === undefined
      ? undefined
      : { status: 200, headers: shown, body: text };
  }
  const error = readUpstreamError(statusCode, headers, text, call);
  if (error.kind !== 'rejected' && error.kind !== 'refused') return undefined;
  return { status: error.status, headers: shown, body: errorBodyFor(dialect, error, config.name) };
}
