import { readUpstreamError } from './upstream-error';

const read = (status: number, body: unknown, headers = {}) => readUpstreamError(status, headers, JSON.stringify(body));

it.each([
  [500, { error: { message: 'CUDA out of memory' } }, 'fault', 500],
  [500, { error: { message: 'the request exceeds the available context size' } }, 'overflow', 400],
  [400, { error: { message: 'prompt is too long: 210000 tokens > 200000 maximum' } }, 'overflow', 400],
  [400, [{ error: { message: 'The input token count (9) exceeds the maximum number of tokens' } }], 'overflow', 400],
  [400, { error: { message: 'This model supports at most 16384 completion tokens' } }, 'overflow', 400],
  [400, { type: 'error', error: { message: 'Your credit balance is too low' } }, 'unsupported', 400],
  [422, { detail: [{ msg: 'Field required' }] }, 'rejected', 422],
  [404, { error: { message: 'The model `m` does not exist.' } }, 'unsupported', 404],
  [404, { error: { message: "Response with id 'resp_1' not found." } }, 'rejected', 404],
  [529, { type: 'error', error: { type: 'overloaded_error' } }, 'busy', 529],
  [200, { error: { message: 'The request queue is full.', code: 503 } }, 'busy', 503],
  [200, { error: { message: 'bad grammar', type: 'BadRequestError', code: 400 } }, 'rejected', 400],
  [200, 'not an object', 'fault', 502],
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
