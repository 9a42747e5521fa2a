// Which headers cross the router.
import type { Decision, Destination } from '../values/decision';
import type { Call, Headers, Outgoing } from './call';
import { keyHeaderFor } from './key-header';
import { PRIORITY_HEADERS } from './priority';

const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'te', 'trailer', 'transfer-encoding', 'upgrade'];

/** Where SDKs put a key, besides the bearer token: Anthropic's, Azure's, Google's and Azure API Management's. */
export const KEY_HEADERS = ['x-api-key', 'api-key', 'x-goog-api-key', 'ocp-apim-subscription-key'];

/** The caller's credentials, and the headers that only make sense beside them. */
const CLIENT_CREDENTIALS = [
  'authorization',
  'proxy-authorization',
  ...KEY_HEADERS,
  'cookie',
  'openai-organization',
  'openai-project',
];

/** What sign-in proxies and load balancers add to say who the user is. */
const IDENTITY = new RegExp(
  `^(${[
    'forwarded$|x-forwarded-(?!proto$)|x-real-ip|true-client-ip|x-original-',
    'x-amzn-(oidc|mtls|ava)-', // AWS
    'cf-(access-|connecting-ip)', // Cloudflare Access
    'x-goog-(iap|authenticated-user)-', // Google's IAP
    'x-ms-(client-principal|token-)', // Azure App Service
    'x-auth|gap-', // oauth2-proxy, Authentik
    '(x-)?remote-|x-webauth-', // Authelia, Apache, Grafana's convention
    'oidc[-_]|x-(userinfo|user$|user-(id|name|email)|email|consumer-|credential-)', // mod_auth_openidc, Kong, APISIX
    'x-(id|access|refresh)-token|x-jwt|x-(pomerium|vouch|teleport)-|teleport-|tailscale-|ssl-client-|x-ssl-client-',
  ].join('|')})`,
);
/** A signed token, under whatever name. */
const JWT = /\beyJ[\w-]{8,}\.[\w=-]{8,}\./;

/** A backend outside the cluster is not told who the user is. */
function namesUser(headers: Headers, name: string): boolean {
  const value = headers[name];
  return IDENTITY.test(name) || (typeof value === 'string' && value.includes('eyJ') && JWT.test(value.slice(0, 8192)));
}

/** With `origin`, a backend would apply its own CORS rules, and some refuse the request. */
const PRIVATE = [...CLIENT_CREDENTIALS, 'origin', 'content-encoding'];

/** The caller's headers that a gateway must remove for this backend. */
export function privateHeaders({ context: { headers }, request }: Call, { config }: Destination): string[] {
  const identifying = config.url ? Object.keys(headers).filter((name) => namesUser(headers, name)) : [];
  return [...PRIVATE, ...identifying, ...(request.workload ? PRIORITY_HEADERS : [])];
}

const NOT_SENT = new Set([
  ...HOP_BY_HOP,
  ...PRIVATE,
  ...['host', 'expect', 'content-length', 'content-type', 'accept-encoding'],
]);
const NOT_RETURNED = new Set([
  ...HOP_BY_HOP,
  ...CLIENT_CREDENTIALS,
  ...['content-length', 'set-cookie', 'alt-svc', 'date'],
  // The policy alone says which pages may read a reply.
  ...['access-control-allow-origin', 'access-control-allow-credentials', 'access-control-expose-headers'],
]);

function without(headers: Headers, dropped: Set<string>, secret?: string): Headers {
  const kept: Headers = {};
  for (const name in headers) {
    if (dropped.has(name) || name.startsWith('x-signalbox-') || name.startsWith(':')) continue;
    if (!secret || !String(headers[name]).includes(secret)) kept[name] = headers[name];
  }
  return kept;
}

/** The backend's own headers, which win over the caller's: those of its `request`, and its key. */
export function ownHeaders(
  { dialect }: Outgoing,
  target: Pick<Destination, 'config' | 'key'>,
  keyHeader = keyHeaderFor(dialect, target),
): Record<string, string> {
  const { config, key } = target;
  const headers: Record<string, string> = {};
  for (const name in config.request?.headers) headers[name.toLowerCase()] = config.request.headers[name];
  if (key) headers[keyHeader] = keyHeader === 'authorization' ? `Bearer ${key}` : key;
  return headers;
}

export function upstreamHeaders(
  call: Outgoing & Partial<Pick<Call, 'request'>>,
  target: Destination,
  keyHeader?: string,
): Headers {
  const { config } = target;
  const headers = without(call.context.headers, NOT_SENT);
  if (config.url) for (const name in headers) if (namesUser(headers, name)) delete headers[name];
  if (call.request?.workload) for (const name of PRIORITY_HEADERS) if (name in headers) delete headers[name];
  const host = config.endpoints[0]?.host;
  if (host) headers.host = host;
  headers['content-type'] = 'application/json';
  // Inflating a reply costs time, and compressing a stream delays it.
  headers['accept-encoding'] = 'identity';
  return Object.assign(headers, ownHeaders(call, target, keyHeader));
}

/** Shorter keys are placeholders such as "EMPTY", and would match innocent text. */
export function secretWorthHiding(key: string | undefined): string | undefined {
  return key !== undefined && key.length >= 6 ? key : undefined;
}

export function backendHeaders(upstream: Headers, { config, key }: Destination): Headers {
  const headers = without(upstream, NOT_RETURNED, secretWorthHiding(key));
  headers['x-signalbox-backend'] = config.name;
  return headers;
}

export function replyHeaders(
  upstream: Headers,
  decision: Pick<Decision, 'id' | 'target' | 'shadowChoice'>,
  target = decision.target,
): Headers {
  const headers = backendHeaders(upstream, target);
  headers['x-signalbox-decision'] = decision.id;
  if (decision.shadowChoice) headers['x-signalbox-shadow-backend'] = decision.shadowChoice;
  return headers;
}

export function headerValue(headers: Headers, name: string): string | undefined {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
}

export function isEventStream(headers: Headers): boolean {
  return headerValue(headers, 'content-type')?.toLowerCase().startsWith('text/event-stream') === true;
}
