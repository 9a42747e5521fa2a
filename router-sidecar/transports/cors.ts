// Lets pages on the origins that a policy lists call the router from a browser.
import type { Headers } from '../apis/call';
import type { Dispatcher } from '../dispatch/dispatcher';
import { headerValue } from '../apis/headers';
import type { Reply } from '../dispatch/reply';

/** Chromium's upper bound. */
const PREFLIGHT_SECONDS = 7200;

export interface Cors {
  /** For every reply to the request, errors included. */
  headers: Headers;
  /** The whole reply to a preflight, which carries no client key. */
  preflight?: Reply;
}

/** Undefined unless the request comes from a listed origin. */
export function corsFor(dispatcher: Dispatcher, method: string | undefined, request: Headers): Cors | undefined {
  const origin = headerValue(request, 'origin');
  const listed = origin && dispatcher.configured ? dispatcher.config.policy.router.cors?.allowOrigins : undefined;
  const allowed = listed?.find((entry) => entry === '*' || entry === origin);
  if (!allowed) return undefined;
  const headers = {
    'access-control-allow-origin': allowed,
    'access-control-expose-headers': 'x-signalbox-backend, x-signalbox-decision, retry-after, *',
    vary: 'origin',
  };
  if (method !== 'OPTIONS' || !request['access-control-request-method']) return { headers };
  const granted = {
    'access-control-allow-methods': 'GET, POST, DELETE',
    // SDKs send many headers of their own, and `*` would not cover `authorization`.
    'access-control-allow-headers': headerValue(request, 'access-control-request-headers') ?? '',
    'access-control-max-age': String(PREFLIGHT_SECONDS),
  };
  return { headers, preflight: { status: 204, headers: granted, body: '' } };
}
