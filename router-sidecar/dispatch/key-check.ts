import { messages } from '../apis/dialects';
import type { Place } from '../values/place';
import type { Upstream } from './upstream';

const WAIT_MS = 10_000;

/** Whether a server refuses its key when asked for its list of models, which costs nothing. Undefined if it does not say. */
export async function refusesKey(upstream: Upstream, place: Place): Promise<boolean | undefined> {
  const { apis } = place.target.config;
  const keyHeader = apis?.includes('messages') && !apis.includes('chat') ? messages.keyHeader : undefined;
  const call = { context: { headers: { 'anthropic-version': '2023-06-01' } }, dialect: { path: '/models', keyHeader } };
  try {
    const { statusCode, body } = await upstream.request(place, call, { method: 'GET', waitMs: WAIT_MS });
    await body.dump();
    // A 403 may only mean that the key is not allowed to list models.
    return statusCode === 401 ? true : statusCode === 200 ? false : undefined;
  } catch {
    return undefined;
  }
}
