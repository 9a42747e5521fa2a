import { testConfig } from '../../crds/config.fixture';
import { readCall } from './call';
import { chat } from './dialects';
import { readUpstreamError } from './upstream-error';

const read = (status: number, body: unknown, headers = {}) => readUpstreamError(status, headers, JSON.stringify(body));

it.each([
  [500, { error: { message: 'CUDA out of memory' } }, 'fault', 500],
  [500, { error: { message: 'the request exceeds the available context size' } }, 'overflow', 400],
  [400, { error: { message: 'prompt is too long: 210000 tokens > 200000 maximum' } }, 'overflow', 400],
  [400, [{ error: { message: 'The input token count (9) exceeds the maximum number of tokens' } }], 'overflow', 400],
  [400, { error: { message: 'This model supports at most 16384 completion tokens' } }, 'refused', 400],
  [400, { type: 'error', error: { message: 'Your credit balance is too low' } }, 'unsupported', 400],
  [422, { detail: [{ msg: 'Field required' }] }, 'refused', 422],
  [404, { error: { message: 'The model `m` does not exist.' } }, 'unsupported', 404],
  [404, { error: { message: "Response with id 'resp_1' not found." } }, 'declined', 404],
  [529, { type: 'error', error: { type: 'overloaded_error' } }, 'busy', 529],
  [200, { error: { message: 'The request queue is full.', code: 503 } }, 'busy', 503],
  [200, { error: { message: 'bad grammar', type: 'BadRequestError', code: 400 } }, 'refused', 400],
  [200, { type: 'response.failed', response: { error: { code: 'invalid_image', message: 'bad' } } }, 'refused', 400],
  [400, [{ error: { code: 400, message: 'API key expired. Please renew the API key.' } }], 'unsupported', 502],
  [400, { code: 'invalid-argument', error: 'Incorrect API key provided: xa***jU.' }, 'unsupported', 502],
  [200, 'not an object', 'fault', 502],
  [503, { error: { message: 'Please hold the line' } }, 'busy', 503],
  [503, 'no healthy upstream', 'fault', 503],
  [503, { detail: 'One moment' }, 'busy', 503],
  [503, 'The model is still loading', 'busy', 503],
  [400, { message: 'ThrottlingException' }, 'busy', 400],
  [498, { error: { code: 'capacity_exceeded' } }, 'busy', 498],
  [403, { error: { message: 'User Rate Limit Exceeded' } }, 'busy', 403],
  [429, { error: { message: 'Your prepayment credits are depleted.' } }, 'unsupported', 429],
  [500, { error: 'server busy, please try again' }, 'busy', 500],
  [424, { error: 'Request failed during generation' }, 'fault', 424],
  [429, { error: { message: 'Pay up', code: 'insufficient_quota' } }, 'unsupported', 429],
  [400, { error: { message: 'Filtered', code: 'content_filter' } }, 'rejected', 400],
  [400, { error: { message: 'Provider error', metadata: { raw: 'prompt is too long' } } }, 'overflow', 400],
])('reads %i %j as %s', (status, body, kind, shownStatus) => {
  expect(read(status, body)).toMatchObject({ kind, status: shownStatus });
});

it('reads Retry-After in milliseconds, seconds or as a date, within bounds', () => {
  const wait = (headers: object) => read(429, {}, headers).retryAfterMs;
  expect(wait({ 'retry-after': '2', 'retry-after-ms': '1500' })).toBe(1500);
  expect(wait({ 'retry-after': '2' })).toBe(2000);
  expect(wait({ 'retry-after': 'Thu, 01 Jan 2015 00:00:00 GMT' })).toBe(0);
  expect(wait({ 'retry-after': '99999999' })).toBe(3_600_000);
  expect(wait({ 'retry-after': 'soon' })).toBeUndefined();
});

it.each([
  [[{ error: { details: [{ retryDelay: '58s' }] } }], {}, 58_000],
  [{ error: { message: 'Please try again in 1m2.5s.' } }, {}, 62_500],
  [{ error: { message: 'Try again in 250ms' } }, {}, 250],
  [{ error: 'Please retry after 3 seconds' }, {}, 3000],
  [{ retry_after: 7 }, {}, 7000],
  [
    {},
    { 'x-ratelimit-reset-tokens': '6s', 'x-ratelimit-reset-requests': '9m', 'x-ratelimit-remaining-requests': '4' },
    6000,
  ],
  [{}, { 'anthropic-ratelimit-tokens-reset': '2999-01-01T00:00:00Z' }, 3_600_000],
  [{}, { 'x-ratelimit-reset': '1420070400' }, 0],
  [{ error: { message: 'Limit 30000, used 29000' } }, {}, undefined],
])('reads the wait in %j and %j', (body, headers, ms) => {
  expect(read(429, body, headers).retryAfterMs).toBe(ms);
});

it.each([
  [400, 'You have reached your specified API usage limits. You will regain access on 2026-04-01.', 'unsupported'],
  [400, 'User location is not supported for the API use.', 'unsupported'],
  [400, "Unsupported value: 'temperature' does not support 0.2 with this model.", 'declined'],
  [400, 'Unrecognized request argument supplied: reasoning_effort', 'declined'],
  [400, 'Argument not supported on this model: frequencyPenalty', 'declined'],
  [400, 'Invalid max_tokens value, the valid range of max_tokens is [1, 8192]', 'refused'],
  [400, 'max_tokens for `llama-3.1-8b-instant` must be less than or equal to 8000', 'declined'],
  [400, 'max_output_tokens=5000 cannot be greater than max_model_len=1024.', 'refused'],
  [500, 'tools param requires --jinja flag', 'declined'],
  [404, 'No endpoints found that can handle the requested parameters', 'declined'],
  [403, 'm requires moderation on OpenAI. Your input was flagged for "violence".', 'declined'],
  [429, 'Request too large for gpt-4o in organization o on tokens per min (TPM): Limit 30000', 'declined'],
  [429, 'You exceeded your current quota, please check your plan', 'busy'],
  [400, 'The engine prompt length 1100 exceeds the max_model_len 1024. Please reduce prompt.', 'overflow'],
  [400, 'invalid params, context window exceeds limit', 'overflow'],
  [400, 'prompt token count of 131835 exceeds the limit of 128000', 'overflow'],
  [400, 'Prompt exceeds max length', 'overflow'],
  [400, 'Input tokens exceed the configured limit of 272000 tokens.', 'overflow'],
  [400, "The input (9000 tokens) is longer than the model's context length (8192 tokens).", 'overflow'],
  [500, 'Context size has been exceeded.', 'overflow'],
  [500, 'context deadline exceeded', 'fault'],
  [400, "Invalid 'input[3].call_id': string too long. Expected a string with maximum length 64", 'refused'],
  [400, "Invalid 'tools': array too long. Expected an array with maximum length 128", 'refused'],
  [400, '`temperature` is deprecated for this model.', 'refused'],
  [500, 'Failed to transform json schema into a grammar: bad type', 'refused'],
  [500, 'CUDA error: operation not supported', 'fault'],
  [400, 'max_tokens must be at least 1, got -5', 'refused'],
  [400, "Invalid 'temperature': decimal above maximum value", 'refused'],
])('reads %i "%s" as %s', (status, message, kind) => {
  expect(read(status, { error: { message } }).kind).toBe(kind);
});

it('does not count against a backend what the caller may have provoked', () => {
  const kind = (status: number, message: string, content: string, query?: string, headers = {}) => {
    const body = Buffer.from(JSON.stringify({ messages: [{ role: 'user', content }] }));
    const call = readCall(chat, body, { headers: {}, query }, testConfig({ only: {} }));
    return readUpstreamError(status, headers, JSON.stringify({ error: { message } }), call).kind;
  };
  expect(kind(400, 'API key not valid', 'hi')).toBe('unsupported');
  expect(kind(400, 'Cannot parse: API key not valid', 'API key not valid')).toBe('declined');
  expect(kind(404, 'Resource not found', 'hi', '?beta=true')).toBe('unsupported');
  expect(kind(404, 'Resource not found', 'hi', '?api-version=1')).toBe('declined');
  expect(kind(403, 'Blocked', 'hi', undefined, { 'content-type': 'text/html' })).toBe('declined');
});

it.each([
  [[403, 404, 424, 500, 502], '{"error":"No."}', true],
  [[502, 503, 504], 'Bad gateway', false],
  [[401, 308], '{"error":"No."}', false],
  [[400, 403], '{"error":"API key not valid"}', false],
])('knows whether a request can provoke %j with %s', (statuses, body, expected) => {
  for (const status of statuses) expect(readUpstreamError(status, {}, body).mayBeProvoked).toBe(expected);
});

it("tells vLLM's word for a full window from a caller's cap of 0", () => {
  const error = JSON.stringify({ error: { message: 'max_tokens must be at least 1, got 0.' } });
  const kinds = [undefined, 5, 0].map((max_tokens) => {
    const body = Buffer.from(JSON.stringify({ messages: [{ role: 'user', content: 'hi' }], max_tokens }));
    return readUpstreamError(400, {}, error, readCall(chat, body, { headers: {} }, testConfig({ only: {} }))).kind;
  });
  expect(kinds).toEqual(['overflow', 'overflow', 'rejected']);
});
